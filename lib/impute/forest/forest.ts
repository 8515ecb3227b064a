/**
 * Meinshausen's quantile regression forest. A recipient's distribution is the mean, over the trees, of the weighted
 * donors in its leaf. So one tree and one donor, each picked at random, are an exact draw from it.
 */
import { total } from '../../common/arrays.js';
import { uniform } from '../../common/random.js';
import {
  donorAt,
  type AmountModel,
  type ClassModel,
  type Method,
  type Model,
  type Sample,
} from '../model.js';
import { binFeatures } from './bins.js';
import { Growers } from './growers.js';
import type { Responses } from './split.js';
import { leafOf, type Tree } from './tree.js';

export interface ForestSettings {
  readonly trees: number;
  readonly neighbours: number;
  readonly threads: number;
}

export function forestMethod({ trees, neighbours, threads }: ForestSettings): Method {
  const growers = new Growers(threads);
  const grow = (sample: Sample, responses: Responses, key: number): Promise<Tree[]> =>
    growers.grow({ features: binFeatures(sample), responses, neighbours, key }, trees);
  return {
    async amounts(sample, key) {
      const forest = await grow(sample, amountResponses(sample), key);
      return { draw: drawFrom(forest, sample), quantiles: quantilesFrom(forest, sample) };
    },
    async classes(sample, classes, key) {
      const { y, weight } = sample;
      const forest = await grow(
        sample,
        { slots: classes, slot: new Uint16Array(y), amount: weight, weight },
        key,
      );
      return { draw: drawFrom(forest, sample), chances: chancesFrom(forest, sample, classes) };
    },
    close: () => growers.close(),
  };
}

/** Splits are judged on square roots. On the amounts themselves, a few fortunes would decide every one. */
function amountResponses({ y, weight }: Sample): Responses {
  const roots = y.map((value) => Math.sqrt(Math.abs(value)));
  const mean = total(roots.map((root, row) => root * weight[row])) / total(weight);
  const amount = roots.map((root, row) => (root - mean) * weight[row]);
  return { slots: 1, slot: new Uint16Array(y.length), amount, weight };
}

function drawFrom(forest: readonly Tree[], { y, weight }: Sample): Model['draw'] {
  return (x, key) => {
    const tree = forest[Math.floor(uniform(key, 0) * forest.length)];
    const leaf = leafOf(tree, x);
    return y[donorAt(uniform(key, 1), weight, tree.donors, tree.start[leaf], tree.start[leaf + 1])];
  };
}

function quantilesFrom(forest: readonly Tree[], { y, weight }: Sample): AmountModel['quantiles'] {
  // Donors are in order already, so marking those that are reached takes the place of a sort.
  const reached = new Int32Array(Math.ceil(y.length / 32));
  const chancePerWeight = new Float64Array(y.length);
  return (x, levels) => {
    for (const tree of forest) {
      const { start, donors, leafWeight } = tree;
      const leaf = leafOf(tree, x);
      const scale = 1 / (leafWeight[leaf] * forest.length);
      for (let i = start[leaf], end = start[leaf + 1]; i < end; i++) {
        const donor = donors[i];
        chancePerWeight[donor] += scale;
        reached[donor >> 5] |= 1 << (donor & 31);
      }
    }
    const found: number[] = [];
    let below = 0;
    let donor = 0;
    let wanted = levels[0];
    for (let word = 0; word < reached.length; word++) {
      for (let bits = reached[word]; bits !== 0; bits &= bits - 1) {
        donor = 32 * word + 31 - Math.clz32(bits & -bits);
        below += chancePerWeight[donor] * weight[donor];
        chancePerWeight[donor] = 0;
        while (below >= wanted) wanted = levels.at(found.push(y[donor])) ?? Infinity;
      }
      reached[word] = 0;
    }
    while (found.length < levels.length) found.push(y[donor]);
    return found;
  };
}

function chancesFrom(forest: readonly Tree[], { y, weight }: Sample, classes: number): ClassModel['chances'] {
  const tabulate = ({ start, donors, leafWeight }: Tree): Float64Array => {
    const table = new Float64Array(leafWeight.length * classes);
    leafWeight.forEach((whole, leaf) => {
      for (let i = start[leaf]; i < start[leaf + 1]; i++) {
        table[leaf * classes + y[donors[i]]] += weight[donors[i]] / (whole * forest.length);
      }
    });
    return table;
  };
  // Draws have no use for these.
  let tables: Float64Array[] | undefined;
  return (x) => {
    tables ??= forest.map(tabulate);
    const chances = new Float64Array(classes);
    for (let t = 0; t < forest.length; t++) {
      const at = leafOf(forest[t], x) * classes;
      for (let k = 0; k < classes; k++) chances[k] += tables[t][at + k];
    }
    return chances;
  };
}
