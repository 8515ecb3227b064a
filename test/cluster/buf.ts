import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { PACKAGE_ROOT } from '../../lib/common/paths.js';

/** Buf is written in Go, and shares no code with our client or server. */
export async function buf(args: string[], input = '') {
  const child = spawn(join(PACKAGE_ROOT, 'node_modules/.bin/buf'), args, { cwd: PACKAGE_ROOT });
  // It need not read its input.
  child.stdin.on('error', () => undefined).end(input);
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'exit'),
  ]);
  return { code, stdout, stderr };
}
