// Builds dist/: the TypeScript, the data files beside it, the WebAssembly kernels, and the report's script.
import { createHash } from 'node:crypto';
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { root, run } from './run.js';

function filesUnder(folder) {
  if (!existsSync(join(root, folder))) return [];
  return readdirSync(join(root, folder), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(root, join(entry.parentPath, entry.name)))
    .sort();
}

/** Runs `build` unless `files` are just as they were when it last ran. */
async function step(name, files, build) {
  const hash = createHash('sha256');
  for (const file of files) hash.update(file).update(readFileSync(join(root, file)));
  const digest = hash.digest('hex');
  const stamp = join(root, 'dist', `.${name}`);
  if (files.length === 0 || (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest)) return;
  console.error(`Building ${name}`);
  await build();
  writeFileSync(stamp, digest);
}

mkdirSync(join(root, 'dist'), { recursive: true });
const sources = [...filesUnder('lib'), ...filesUnder('services')];
const code = sources.filter((file) => file.endsWith('.ts'));
const data = sources.filter((file) => !file.endsWith('.ts'));

await step(
  'code',
  [...code, 'tsconfig.json', 'package-lock.json'].filter((file) => existsSync(join(root, file))),
  () => {
    // TypeScript 7 compiles ten times as fast. Version 6 stays for typescript-eslint, which needs its API.
    run(process.execPath, [join(root, 'node_modules/typescript-native/bin/tsc')]);
    chmodSync(join(root, 'dist/services/cli/main.js'), 0o755);
  },
);

await step('data', data, () => {
  for (const file of data) cpSync(join(root, file), join(root, 'dist', file));
});

await step('kernels', filesUnder('lib/fit/wasm/assembly'), async () => {
  const { compileKernels } = await import('./compile-kernels.js');
  await compileKernels();
});

// The page borrows from the rest of the library.
await step('report', code, async () => {
  const { bundleReport } = await import('./bundle-report.js');
  await bundleReport();
});
