import { join } from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { calibrateMatrix } from '../../lib/job/local/matrix.js';
import { fitMatrixFiles } from '../../lib/job/local/matrix-run.js';
import { readMatrixProblem } from '../../lib/job/matrix-files.js';
import { goalsOf } from '../../lib/job/matrix-problem.js';
import { steelyard } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { readRows } from '../support/jobs.js';
import { randomStream } from '../support/shards.js';

function randomMatrix(targets: number, records: number, perRecord: number) {
  const random = randomStream(targets);
  const record = Array.from({ length: records * perRecord }, (_, e) => e % records);
  const matrix = {
    targets,
    records,
    record,
    target: record.map(() => Math.floor(random() * targets)),
    value: record.map(() => 1 + random()),
  };
  const totalsAt = (weights: ArrayLike<number>) => {
    const totals = new Array<number>(targets).fill(0);
    record.forEach((r, e) => (totals[matrix.target[e]] += weights[r] * matrix.value[e]));
    return totals;
  };
  return { matrix, totalsAt, values: totalsAt(Array.from({ length: records }, () => 1 + 2 * random())) };
}

function npy(descr: string, shape: number[], data: ArrayBufferView): Uint8Array {
  const header = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape.map((size) => `${size},`).join(' ')}), }\n`;
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\x00${String.fromCharCode(header.length)}\x00${header}`, 'latin1'),
    new Uint8Array(data.buffer),
  ]);
}

describe('calibrateMatrix', () => {
  it('meets more targets than can be factorised, with the same bits on any threads', async () => {
    const { matrix, values, totalsAt } = randomMatrix(3000, 25_000, 4);
    const { weights, solve } = await calibrateMatrix(
      { matrix, values },
      { fit: { method: 'dense' }, threads: 1 },
    );
    expect(solve.converged).toBe(true);
    totalsAt(weights).forEach((total, t) => expect(total / values[t]).toBeCloseTo(1, 6));
    expect(
      (await calibrateMatrix({ matrix, values }, { fit: { method: 'dense' }, threads: 2 })).weights,
    ).toEqual(weights);
  });

  const { matrix, values } = randomMatrix(10, 600, 3);
  const kept = (weights: Float64Array) => [...weights.keys()].filter((r) => weights[r] > 0);

  it('does not prune a warm start again unless asked', async () => {
    const first = await calibrateMatrix({ matrix, values }, { fit: { records: 100 } });
    const again = { matrix, values: values.map((value) => 1.1 * value), startWeights: first.weights };
    expect(kept((await calibrateMatrix(again, { warmStart: true })).weights)).toEqual(kept(first.weights));
    const fewer = kept((await calibrateMatrix(again, { warmStart: true, fit: { records: 50 } })).weights);
    expect(fewer).toHaveLength(50);
    expect(kept(first.weights)).toEqual(expect.arrayContaining(fewer));
  });

  it('starts each gate at its own keep probability', async () => {
    const keepProbability = Array.from({ length: 600 }, (_, r) => (r % 2 ? 0.999 : 0.001));
    const { weights } = await calibrateMatrix(
      { matrix, values, keepProbability },
      { fit: { epochs: 5, final_beta: 0.3 } },
    );
    expect(kept(weights)).toEqual([...weights.keys()].filter((r) => r % 2));
  });

  it("shares a group's weight among its targets", () => {
    const problem = { matrix, values: [1, 1, 1], groups: ['a', 'a', 'b'], importance: [1, 2, 1] };
    expect([...goalsOf({ ...problem, groupWeights: { b: 5 } }).importance]).toEqual([0.5, 1, 5]);
    expect(() => goalsOf({ ...problem, groupWeights: { c: 5 } })).toThrow(/no target is in the group "c"/);
  });

  it.each([
    [{ values: values.with(3, NaN) }, /number 4 of the target values is NaN/],
    [{ startWeights: [1, 2] }, /needs 600 of the start weights, and there are 2/],
    [{ matrix: { ...matrix, value: matrix.value.with(5, Infinity) } }, /record 5.* is Infinity/],
    [{ matrix: { ...matrix, target: matrix.target.with(5, 10) } }, /is outside it/],
  ])('refuses bad input (%#)', async (change, message) => {
    await expect(calibrateMatrix({ matrix, values, ...change })).rejects.toThrow(message);
  });
});

describe('a matrix in files', () => {
  // Two targets and three records: [1 0 2] and [0 3 4].
  const scipy = (format: string, shape: number[], indptr: number[], indices: number[], data: number[]) =>
    zipSync({
      'format.npy': npy('|S3', [], Uint8Array.from(Buffer.from(format))),
      'shape.npy': npy('<i8', [2], BigInt64Array.from(shape, BigInt)),
      'indptr.npy': npy('<i4', [indptr.length], Int32Array.from(indptr)),
      'indices.npy': npy('<i4', [4], Int32Array.from(indices)),
      'data.npy': npy('<f4', [4], Float32Array.from(data)),
    });
  const folder = scratch({
    'csr.npz': scipy('csr', [2, 3], [0, 2, 4], [0, 2, 1, 2], [1, 2, 3, 4]),
    'csc.npz': scipy('csc', [2, 3], [0, 1, 2, 4], [0, 1, 0, 1], [1, 3, 2, 4]),
    'transposed.npz': scipy('csr', [3, 2], [0, 1, 2, 4], [0, 1, 0, 1], [1, 3, 2, 4]),
    'dense.npy': npy('<f8', [2, 3], Float64Array.of(1, 0, 2, 0, 3, 4)),
    'table.csv': 'id,Second One,first\na,0,1\nb,3,0\nc,4,2\n',
    'targets.csv': 'name,value\nfirst,7\nSecond One,18\n',
    'weights.npy': npy('<f8', [3], Float64Array.of(1, 2, 2)),
    'objects.npy': npy('|O', [3], Float64Array.of(1, 2, 2)),
    'cut.npz': scipy('csr', [2, 3], [0, 2, 4], [0, 2, 1, 2], [1, 2, 3, 4]).subarray(0, 200),
  });
  const files = (matrix: string) => ({
    matrix: join(folder, matrix),
    targets: join(folder, 'targets.csv'),
    weights: join(folder, 'weights.npy'),
  });

  it.each(['csr.npz', 'csc.npz', 'transposed.npz', 'dense.npy', 'table.csv'])(
    'is read from %s',
    async (name) => {
      const { matrix } = await readMatrixProblem(files(name));
      const dense = [0, 1].map(() => [0, 0, 0]);
      Array.from(matrix.value).forEach((value, e) => (dense[matrix.target[e]][matrix.record[e]] += value));
      expect(dense.flat()).toEqual([1, 0, 2, 0, 3, 4]);
    },
  );

  it.each([
    ['objects.npy', /plain little-endian numbers/],
    ['cut.npz', /not a whole .npz/],
  ])('is refused in %s', (name, message) => expect(readMatrixProblem(files(name))).rejects.toThrow(message));

  it('is fitted by the command', async () => {
    const { matrix, targets, weights } = files('csr.npz');
    const out = join(folder, 'out');
    const { code, stdout } = await steelyard(
      'fit',
      matrix,
      '--targets',
      targets,
      '--weights',
      weights,
      '--out',
      out,
      '--set',
      'fit.method=dense',
    );
    expect([code, stdout]).toEqual([0, expect.stringContaining('Kept 3 records')]);
    const [a, b, c] = (await readRows(out, 'weights.csv')).map(({ weight }) => weight);
    expect([a + 2 * c, 3 * b + 4 * c]).toEqual([expect.closeTo(7, 6), expect.closeTo(18, 6)]);
  });

  it('takes more epochs from a checkpoint, as if it had never stopped', async () => {
    const fit = (name: string, epochs: number, from?: string) =>
      fitMatrixFiles(files('csr.npz'), {
        out: join(folder, name),
        from: from && join(folder, from),
        set: ['fit.preset=upstream', `fit.epochs=${epochs}`],
      });
    const short = await fit('short', 20);
    const continued = await fit('continued', 50, 'short');
    expect(continued.weights).toEqual((await fit('long', 50)).weights);
    expect(continued.weights).not.toEqual(short.weights);
    await expect(fit('none', 20, 'short')).rejects.toThrow(/has done 20 epochs/);
  });
});
