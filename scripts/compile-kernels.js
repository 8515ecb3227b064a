import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';
import { root } from './run.js';

/** V8 does not inline WebAssembly calls, so the kernels' small helpers must be inlined here. */
const inlineHelpers = {
  afterCompile() {
    binaryen.setAlwaysInlineMaxSize(200);
  },
};

export async function compileKernels() {
  mkdirSync(join(root, 'dist/lib/fit/wasm'), { recursive: true });
  const flags = [
    ['--baseDir', root],
    ['--outFile', 'dist/lib/fit/wasm/kernels.wasm'],
    ['-O3', '--noAssert', '--runtime', 'stub', '--use', 'abort='],
    ['--enable', 'simd,threads', '--importMemory', '--sharedMemory'],
    // Warning 112 is about passing vectors to JavaScript, which no exported kernel does.
    ['--disableWarning', '112'],
    ['--initialMemory', '1', '--maximumMemory', '65536'],
  ];
  const { error } = await asc.main(['lib/fit/wasm/assembly/index.ts', ...flags.flat()], {
    stderr: process.stderr,
    transforms: [inlineHelpers],
  });
  if (error) throw error;
}
