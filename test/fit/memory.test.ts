import { expect, it } from 'vitest';
import { firstGates } from '../../lib/fit/select/train.js';
import { fitSettings } from '../../lib/fit/settings.js';
import { wasmGates } from '../../lib/fit/wasm/gates.js';
import { loadStates } from '../../lib/job/fit-states.js';
import { loadChunks } from '../../lib/job/local/package.js';
import { withPackage } from '../../lib/job/local/with-package.js';
import { exampleJob } from '../support/jobs.js';

/** Two parameters, their four moments, a weight, a slope and a log start. */
const STORED_FOR_A_RECORD = 9 * 4;

it('needs memory for the batch and for what each record stores, at 10, 100 and 1,000 clones', async () => {
  const { job } = await exampleJob(['VT'], {}, 40);
  const sizes = [];
  for (const clones of [10, 100, 1000]) {
    const size = await withPackage(
      job,
      { set: [`clones=${clones}`], threads: 1 },
      async (source, targets) => {
        const [{ resident }] = await loadStates(source.manifest, targets, [0], (shard) =>
          loadChunks(source, shard),
        );
        const top = () => resident.arena.allocate(Uint8Array, 0).byteOffset;
        const beyondRecords = (batchSize: number) => {
          const before = top();
          const gates = wasmGates(
            resident,
            firstGates(resident.shard, fitSettings(source.manifest.job.fit, 1)),
            batchSize,
          );
          const used = top() - before - STORED_FOR_A_RECORD * resident.records;
          gates.dispose();
          return used;
        };
        return {
          records: resident.records,
          entries: resident.shard.wide.index.length,
          small: beyondRecords(500),
          large: beyondRecords(100_000),
        };
      },
    );
    expect(size.records).toBe(300 * clones);
    expect(size.small).toBeLessThan(100_000);
    sizes.push(size);
  }
  expect(sizes[2].large).toBeGreaterThan(8 * 100_000);
  expect(sizes[2].entries).toBeLessThan(1.3 * sizes[0].entries);
});
