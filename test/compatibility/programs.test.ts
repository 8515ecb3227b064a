/** A program written against a release keeps working. test/cluster/proto.test.ts holds the gRPC API to the same. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { Registry } from 'prom-client';
import { expect, it, onTestFinished } from 'vitest';
import { serveOps } from '../../lib/cluster/process/ops.js';
import { PACKAGE_ROOT } from '../../lib/common/paths.js';
import * as steelyard from '../../lib/index.js';
import { currentSurface, recordedSurface } from './surface.js';

it('keeps every recorded export, member, command, flag and job key', () => {
  const current = new Set(currentSurface());
  expect(recordedSurface().filter((line) => !current.has(line))).toEqual([]);
});

it('still compiles a typed program', () => {
  const tsc = join(PACKAGE_ROOT, 'node_modules/typescript-native/bin/tsc');
  const flags =
    '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node';
  const outcome = spawnSync(process.execPath, [tsc, ...flags.split(' '), 'test/compatibility/program.ts'], {
    cwd: PACKAGE_ROOT,
    encoding: 'utf8',
  });
  expect(outcome).toMatchObject({ stdout: '', status: 0 });
});

it('documents every function and class that it exports', () => {
  const page = readFileSync(join(PACKAGE_ROOT, 'docs/library.md'), 'utf8');
  expect(Object.keys(steelyard).filter((name) => !new RegExp(`\`(new )?${name}\\b`).test(page))).toEqual([]);
});

// POST /us/calculate needs a coordinator, and so is in cluster.test.ts.
it.each(['/healthz', '/readyz', '/metrics'])('still answers GET %s', async (route) => {
  const server = await serveOps('127.0.0.1', 0, new Registry(), () => true);
  onTestFinished(() => server.close().closeAllConnections());
  expect((await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}${route}`)).status).toBe(
    200,
  );
});
