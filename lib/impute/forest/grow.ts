/** Grows trees. A tree depends only on the plan and its own number, so any thread may grow it. */
import { Growing } from '../../common/arrays.js';
import { keyWith, uniform } from '../../common/random.js';
import type { BinnedFeature } from './bins.js';
import { Splitter, type Responses } from './split.js';
import { LEAF, SET_WORDS, type Splits, type Tree } from './tree.js';

/** Plain data, so a thread can be handed it. */
export interface ForestPlan {
  readonly features: readonly BinnedFeature[];
  readonly responses: Responses;
  /** The fewest donors in a leaf, roughly: the limit is on those that choose the splits. */
  readonly neighbours: number;
  readonly key: number;
}

/** Each tree of a larger survey takes its own sample of about this many, which bounds time and memory. */
const MOST_DONORS = 200_000;
/** Only some of a tree's donors choose its splits, though all fill its leaves: at most half, or enough for these. */
const SPLITTING = { share: 0.5, inALeaf: 12, leastInAll: 100 };
/** The share of the features that a node tries. */
const FEATURE_SHARE = 0.5;

export function growTrees(plan: ForestPlan, numbers: readonly number[]): Tree[] {
  const { responses, neighbours } = plan;
  const donors = responses.weight.length;
  const share = Math.min(1, MOST_DONORS / donors);
  const splittingShare = Math.max(
    Math.min(SPLITTING.share, SPLITTING.inALeaf / neighbours),
    Math.min(1, SPLITTING.leastInAll / donors),
  );
  const [rows, members, leaves] = [0, 0, 0].map(() => new Uint32Array(donors));
  const splitter = new Splitter(responses, rows, Math.max(1, Math.round(neighbours * splittingShare)));
  return numbers.map((number) => {
    const key = keyWith(plan.key, number);
    const splitting = sampleRows(key, share * splittingShare, rows);
    const { splits, sizes } = growSplits(
      plan,
      splitter,
      splitting,
      sampleRows(key, share, members),
      leaves,
      key,
    );
    return { ...splits, ...listLeaves(sizes, sampleRows(key, share, members), leaves, responses.weight) };
  });
}

/** Writes a share of the rows, in order, into `rows`. With the same key, a larger share holds a smaller. */
function sampleRows(key: number, share: number, rows: Uint32Array): Uint32Array {
  let count = 0;
  for (let row = 0; row < rows.length; row++) {
    rows[count] = row;
    count += share === 1 ? 1 : +(uniform(key, row) < share);
  }
  return rows.subarray(0, count);
}

/** `rows` choose the splits. `members` follow them down, and each has its leaf noted in `leaves`. */
function growSplits(
  { features }: ForestPlan,
  splitter: Splitter,
  rows: Uint32Array,
  members: Uint32Array,
  leaves: Uint32Array,
  treeKey: number,
): { splits: Splits; sizes: number[] } {
  const key = keyWith(treeKey, -1);
  const [feature, sets] = [new Growing(Int32Array), new Growing(Int32Array)];
  const [threshold, child] = [new Growing(Float64Array), new Growing(Uint32Array)];
  const shuffled = Uint32Array.from(features.keys());
  const wanted = Math.max(Math.min(features.length, 3), Math.ceil(features.length * FEATURE_SHARE));
  const goesRight = new Int32Array(SET_WORDS);
  /** Each node's range of rows, then of members. Nodes are split in the order in which they are made. */
  const ranges = [0, rows.length, 0, members.length];
  const sizes: number[] = [];
  let draws = 0;

  for (let at = 0; at < ranges.length; at += 4) {
    const from = ranges[at];
    const to = ranges[at + 1];
    const first = ranges[at + 2];
    const end = ranges[at + 3];
    const large = to - from >= 2 * splitter.leastDonors;
    if (large) splitter.begin(from, to);
    for (let i = 0, varied = 0; large && i < shuffled.length && varied < wanted; i++) {
      const pick = i + Math.floor(uniform(key, draws++) * (shuffled.length - i));
      const f = shuffled[pick];
      shuffled[pick] = shuffled[i];
      shuffled[i] = f;
      if (splitter.try(f, features[f], from, to)) varied++;
    }
    if (!large || splitter.feature < 0) {
      for (let i = first; i < end; i++) leaves[members[i]] = sizes.length;
      feature.push(LEAF);
      threshold.push(0);
      child.push(sizes.push(end - first) - 1);
      continue;
    }

    const { ofDonor, least, most } = features[splitter.feature];
    if (most.length > 0) {
      const last = (splitter.order[splitter.cut - 1] + splitter.order[splitter.cut] - 1) >> 1;
      const middle = most[last] / 2 + least[last + 1] / 2;
      goesRight.fill(0, 0, last >> 5).fill(-1, last >> 5)[last >> 5] = -2 << (last & 31);
      feature.push(splitter.feature);
      threshold.push(middle < least[last + 1] ? middle : most[last]);
    } else {
      categoriesGoingRight(splitter, to - from, goesRight);
      feature.push(-2 - splitter.feature);
      threshold.push(sets.length);
      for (const word of goesRight) sets.push(word);
    }
    child.push(ranges.length / 4);
    const cut = partition(rows, from, to, ofDonor, goesRight);
    const second = partition(members, first, end, ofDonor, goesRight);
    ranges.push(from, cut, first, second, cut, to, second, end);
  }
  const splits = {
    feature: feature.done().slice(),
    threshold: threshold.done().slice(),
    child: child.done().slice(),
    sets: sets.done().slice(),
  };
  return { splits, sizes };
}

/** A category that the node has not seen goes with the larger side. */
function categoriesGoingRight(
  { order, cut, occupied, leftDonors }: Splitter,
  donors: number,
  set: Int32Array,
): void {
  const unseenGoRight = 2 * leftDonors < donors;
  set.fill(unseenGoRight ? -1 : 0);
  for (let i = unseenGoRight ? 0 : cut; i < (unseenGoRight ? cut : occupied); i++) {
    set[order[i] >> 5] ^= 1 << (order[i] & 31);
  }
}

/** Returns where the right side begins. It has no branch, since a donor's side cannot be predicted. */
function partition(
  rows: Uint32Array,
  from: number,
  to: number,
  bins: Uint16Array,
  right: Int32Array,
): number {
  let next = from;
  for (let i = from; i < to; i++) {
    const row = rows[i];
    const bin = bins[row];
    rows[i] = rows[next];
    rows[next] = row;
    next += ~(right[bin >> 5] >>> (bin & 31)) & 1;
  }
  return next;
}

function listLeaves(
  sizes: readonly number[],
  members: Uint32Array,
  leaves: Uint32Array,
  weight: Float64Array,
): Omit<Tree, keyof Splits> {
  const start = new Uint32Array(sizes.length + 1);
  sizes.forEach((size, leaf) => (start[leaf + 1] = start[leaf] + size));
  const next = start.slice();
  const donors = new Uint32Array(members.length);
  const leafWeight = new Float64Array(sizes.length);
  for (let i = 0; i < members.length; i++) {
    const donor = members[i];
    donors[next[leaves[donor]]++] = donor;
    leafWeight[leaves[donor]] += weight[donor];
  }
  return { start, donors, leafWeight };
}
