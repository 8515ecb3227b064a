// Makes a fresh clone ready to use. Each step is skipped when it has nothing to do.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from './run.js';

const stamp = join(root, 'node_modules', '.steelyard-lock');
const lock = createHash('sha256')
  .update(readFileSync(join(root, 'package-lock.json')))
  .digest('hex');

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== lock) {
  console.error('Installing packages');
  const install = ['ci', '--ignore-scripts', '--include=dev', '--no-audit', '--no-fund'];
  if (process.env.npm_execpath) run(process.execPath, [process.env.npm_execpath, ...install]);
  else run('npm', install);
  writeFileSync(stamp, lock);
}
await import('./build.js');
