import { execFile } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { COORDINATOR, serviceOf } from '../../lib/cluster/api/definition.js';
import { RPCS } from '../../lib/cluster/coordinator/rpc/index.js';
import { PACKAGE_ROOT } from '../../lib/common/paths.js';
import { scratch } from '../support/files.js';
import { buf } from './buf.js';

const breaking = (folder: string) => buf(['breaking', folder, '--against', 'proto/baseline.json']);

it('passes buf lint', async () => {
  expect(await buf(['lint', 'proto'])).toMatchObject({ code: 0, stdout: '' });
});

it('breaks nothing in the baseline, and would be caught if it did', async () => {
  expect(await breaking('proto')).toMatchObject({ code: 0, stdout: '' });
  const copy = scratch();
  cpSync(join(PACKAGE_ROOT, 'proto'), copy, { recursive: true });
  const file = join(copy, 'steelyard/v1/steelyard.proto');
  writeFileSync(file, readFileSync(file, 'utf8').replace('string job_yaml = 1;', ''));
  expect(await breaking(copy)).toMatchObject({ code: 100, stdout: expect.stringContaining('job_yaml') });
});

it('has current generated types', async () => {
  const check = promisify(execFile)(process.execPath, [
    join(PACKAGE_ROOT, 'scripts/generate-api.js'),
    '--check',
  ]);
  await expect(check).resolves.toBeDefined();
});

it('has a handler for each RPC', () => {
  expect(Object.keys(RPCS).sort()).toEqual(Object.keys(serviceOf(COORDINATOR)).sort());
});
