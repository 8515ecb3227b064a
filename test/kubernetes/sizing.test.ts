import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { calibratorMemory, workerMemory } from '../../lib/cluster/kubernetes/memory.js';
import { bytesOf, quantityOf } from '../../lib/cluster/kubernetes/quantity.js';
import { calibratorCount, checkFits, workerCount } from '../../lib/cluster/kubernetes/sizing.js';
import { total } from '../../lib/common/arrays.js';
import { InputError, LimitError } from '../../lib/common/errors.js';
import { assignShards } from '../../lib/fit/owners.js';
import { shardBytes } from '../../lib/job/size.js';
import { GIB, manifestOf, OPTIONS } from './support/launched.js';

const CUDA = { fit: { backend: 'tensorflow', device: 'cuda' } };

describe('pods for a job', () => {
  it.each([
    [1, 8, 1],
    [41, 8, 2],
    [5000, 8, 8],
    [5000, 0, 0],
  ])('%i tasks with at most %i workers get %i', (tasks, maxWorkers, expected) => {
    expect(workerCount(tasks, { ...OPTIONS, maxWorkers })).toBe(expected);
  });

  it.each([
    ['follow the records', {}, {}, 6],
    ['stop at the limit', {}, { maxCalibrators: 2 }, 2],
    ['never outnumber the states', { states: 3 }, {}, 3],
    ['are left to standing ones', {}, { maxCalibrators: 0 }, 0],
    ['on GPUs have a limit of their own', CUDA, { maxCalibrators: 0, maxGpus: 4 }, 4],
  ])('calibrators %s', (_, job, options, expected) => {
    expect(calibratorCount(manifestOf(job), { ...OPTIONS, ...options })).toBe(expected);
  });

  it('adds just enough calibrators to keep each within the memory limit', () => {
    const manifest = manifestOf({ households: 200_000 });
    const options = { ...OPTIONS, recordsPerCalibrator: 1e9, maxPodMemory: 8 * GIB };
    const count = calibratorCount(manifest, options);
    const memory = (pods: number) => calibratorMemory(manifest, shardBytes(manifest.plan), pods);
    expect(memory(count)).toBeLessThanOrEqual(8 * GIB);
    expect(memory(count - 1)).toBeGreaterThan(8 * GIB);
    expect(() => checkFits(manifest, options)).not.toThrow();
  });

  it('refuses what could never run, and says what to change', () => {
    expect(() => checkFits(manifestOf(CUDA), OPTIONS)).toThrow(InputError);
    expect(() => checkFits(manifestOf(CUDA), OPTIONS)).toThrow(/no GPUs.*gpu\.max/);
    const large = manifestOf({ households: 200_000 });
    const small = { ...OPTIONS, maxPodMemory: 2 * GIB };
    expect(() => checkFits(large, small)).toThrow(LimitError);
    expect(() => checkFits(large, small)).toThrow(/with 8 calibrators.*limit of 2Gi.*jobs\.maxPodMemory/);
    expect(() => checkFits(manifestOf({ rules: 'policyengine-us' }), small)).toThrow(/^a worker would need/);
  });

  it('sets no limit on standing pods', () => {
    const standing = { ...OPTIONS, maxWorkers: 0, maxCalibrators: 0, maxPodMemory: 1 };
    expect(() => checkFits(manifestOf(), standing)).not.toThrow();
  });
});

describe('memory', () => {
  it('covers the busiest calibrator, however the states fall', () => {
    const manifest = manifestOf();
    const sizes = fc.array(fc.integer({ min: 1, max: 1e9 }), { minLength: 1, maxLength: 51 });
    fc.assert(
      fc.property(sizes, fc.integer({ min: 1, max: 12 }), (bytes, pods) => {
        const loads = assignShards(bytes, pods).map((share) => total(share.map((shard) => bytes[shard])));
        const alone = calibratorMemory(manifest, [Math.max(...loads)], 1);
        expect(calibratorMemory(manifest, bytes, pods)).toBeGreaterThanOrEqual(alone - 1);
      }),
    );
  });

  it('grows with the survey, and with the libraries that a job loads', () => {
    expect(workerMemory(manifestOf({ households: 200_000 }))).toBeGreaterThan(workerMemory(manifestOf()));
    const [wasm, tensorflow, cuda] = [{}, { fit: { backend: 'tensorflow' } }, CUDA].map((job) =>
      calibratorMemory(manifestOf(job), [1e8], 1),
    );
    expect(tensorflow).toBeGreaterThan(wasm);
    expect(cuda).toBeGreaterThan(tensorflow);
  });

  it('is read and written as Kubernetes does', () => {
    expect(['1.5Gi', '512Mi', '2G', '3k', '1e3'].map(bytesOf)).toEqual([1.5 * GIB, GIB / 2, 2e9, 3000, 1000]);
    expect([2 * GIB, GIB + 1].map(quantityOf)).toEqual(['2Gi', '1025Mi']);
    for (const bad of ['', '16GB', '-1Gi', '100m']) expect(() => bytesOf(bad)).toThrow(InputError);
  });
});
