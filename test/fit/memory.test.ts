import { expect, it } from 'vitest';
import { wasmGates } from '../../lib/fit/wasm/gates.js';
import { loadStates } from '../../lib/job/fit-states.js';
import { chunkReader } from '../../lib/job/local/load-chunks.js';
import { withPackage } from '../../lib/job/local/with-package.js';
import { exampleJob } from '../support/jobs.js';

/** Two parameters, their four moments, a gate and a log start. */
const STORED_FOR_A_RECORD = 8 * 4;

it('needs memory for one tile and for what each record stores, at 10, 100 and 1,000 clones', async () => {
  const { job } = await exampleJob(['VT'], {}, 40);
  const entries = [];
  for (const clones of [10, 100, 1000]) {
    const [{ resident }] = await withPackage(
      job,
      { set: [`clones=${clones}`], threads: 1 },
      (source, targets) => loadStates(source.manifest, targets, [0], chunkReader(source)),
    );
    const top = () => resident.arena.allocate(Uint8Array, 0).byteOffset;
    const before = top();
    wasmGates(resident, () => undefined);
    expect(resident.records).toBe(300 * clones);
    expect(top() - before - STORED_FOR_A_RECORD * resident.records).toBeLessThan(400_000);
    entries.push(resident.shard.wide.index.length);
  }
  expect(entries[2]).toBeLessThan(1.3 * entries[0]);
});
