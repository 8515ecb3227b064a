/** An amount in two parts: its sign, and then its size among donors of that sign. Zeros and losses survive. */
import { positionsWhere } from '../common/arrays.js';
import { keyWith } from '../common/random.js';
import { takeDonors, type AmountModel, type Method, type Sample } from './model.js';

export async function fitSignFirst(method: Method, sample: Sample, key: number): Promise<AmountModel> {
  const signs = [...new Set(sample.y.map((value) => Math.sign(value) + 0))];
  const parts: AmountModel[] = [];
  for (const [at, sign] of signs.entries()) {
    const rows = positionsWhere(sample.y.length, (row) => Math.sign(sample.y[row]) === sign);
    const [least, most] = [sample.y[rows[0]], sample.y[rows[rows.length - 1]]];
    parts.push(
      least === most ? constant(least) : await method.amounts(takeDonors(sample, rows), keyWith(key, at)),
    );
  }
  if (parts.length === 1) return parts[0];

  const y = sample.y.map((value) => signs.indexOf(Math.sign(value)));
  const signModel = await method.classes({ ...sample, y }, signs.length, keyWith(key, signs.length));
  return {
    draw: (x, own) => parts[signModel.draw(x, keyWith(own, 0))].draw(x, keyWith(own, 1)),
    quantiles(x, levels) {
      const chances = signModel.chances(x);
      const last = chances.findLastIndex((chance) => chance > 0);
      const found: number[] = [];
      for (let at = 0, below = 0; at <= last; below += chances[at++]) {
        const within = levels
          .slice(found.length)
          .filter((level) => at === last || level <= below + chances[at])
          .map((level) => Math.min(1, (level - below) / chances[at]));
        if (within.length > 0) found.push(...parts[at].quantiles(x, within));
      }
      return found;
    },
  };
}

function constant(value: number): AmountModel {
  return { draw: () => value, quantiles: (_, levels) => levels.map(() => value) };
}
