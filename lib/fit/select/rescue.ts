/** Sees to it that no target is left without a record merely because few records support it. */
import { groupBy } from '../../common/arrays.js';
import { cellCount, forEachEntry } from '../../matrix/shard.js';
import type { Part } from '../part.js';
import type { Team } from '../team.js';
import { Entries } from '../wasm/resident.js';
import type { Choice } from './choice.js';

/** Making room for one target's record can leave another target without, so it takes a few rounds. */
const MOST_ROUNDS = 12;
const PINNED = 2;
const NONE = -1;

/**
 * Keeps the best record of each target that has none. Under a budget it takes the place of its cell's least
 * deserving one. Changes the choices in place, and returns the records that it added to each.
 */
export async function rescueTargets(
  team: Team,
  parts: readonly Part[],
  choices: readonly Choice[],
  budgeted: boolean,
): Promise<number[][]> {
  const added = parts.map((): number[] => []);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const support = parts.map(({ resident }, own) =>
      resident.totalsOf((weights) => weights.set(choices[own].kept), Entries.ones),
    );
    await team.complete(support);
    const best = parts.map((part, own) => bestOfUnsupported(part, choices[own], support[own]));
    await leaveSharedRowsToOneShard(team, parts, choices, best);
    const before = added.map((records) => records.length);
    parts.forEach((part, own) => added[own].push(...admit(part, choices[own], best[own], budgeted)));
    const [admitted] = await team.sum(added.map((records, own) => [records.length - before[own]]));
    if (admitted === 0) break;
  }
  choices.forEach(({ kept }, own) => added[own].forEach((record) => (kept[record] = 1)));
  return added;
}

/** For each fitted row with no support, its most deserving record in this shard. */
function bestOfUnsupported(
  { resident, importance }: Part,
  { merit }: Choice,
  support: Float64Array,
): Int32Array {
  const best = new Int32Array(resident.rows).fill(NONE);
  const unsupported = Uint8Array.from(support, (count, row) => Number(count === 0 && importance[row] > 0));
  if (!unsupported.includes(1)) return best;
  forEachEntry(resident.shard, (row, record) => {
    if (unsupported[row] && merit[record] > (best[row] === NONE ? -Infinity : merit[best[row]]))
      best[row] = record;
  });
  return best;
}

async function leaveSharedRowsToOneShard(
  team: Team,
  parts: readonly Part[],
  choices: readonly Choice[],
  best: readonly Int32Array[],
): Promise<void> {
  const offers = await team.gather(
    best.map((records, own) =>
      Array.from(records.subarray(0, team.sharedRows), (r) =>
        r === NONE ? -Number.MAX_VALUE : choices[own].merit[r],
      ),
    ),
  );
  for (let row = 0; row < team.sharedRows; row++) {
    const winner = offers.reduce(
      (leader, offer, shard) => (offer[row] > offers[leader][row] ? shard : leader),
      0,
    );
    parts.forEach(({ resident }, own) => {
      if (resident.shard.index !== winner) best[own][row] = NONE;
    });
  }
}

function admit({ resident }: Part, { kept, merit }: Choice, best: Int32Array, budgeted: boolean): number[] {
  const candidates = new Set(best.filter((record) => record !== NONE));
  if (candidates.size === 0) return [];
  const { cell } = resident.shard;
  const { start, members } = groupBy(cell, cellCount(resident.shard));
  return [...candidates].filter((record) => {
    if (budgeted) {
      let weakest = NONE;
      for (const r of members.subarray(start[cell[record]], start[cell[record] + 1])) {
        if (kept[r] === 1 && (weakest === NONE || merit[r] < merit[weakest])) weakest = r;
      }
      if (weakest === NONE) return false;
      kept[weakest] = 0;
    }
    kept[record] = PINNED;
    return true;
  });
}
