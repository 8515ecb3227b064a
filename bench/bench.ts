/** What every benchmark shares: a scratch folder, timed commands, and rows of a table. */
import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { builtFile, PACKAGE_ROOT } from '../lib/common/paths.js';

export const EXAMPLE_JOB = join(PACKAGE_ROOT, 'jobs/us-2024/job.yaml');
export const SHARED_DATA = join(PACKAGE_ROOT, '../shared/data');

/** A Markdown table, as docs/performance.md carries it. */
export interface Table {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

export type Benchmark = () => Promise<Table[]>;

export const WORK = mkdtempSync(join(tmpdir(), 'steelyard-bench-'));
process.on('exit', () => rmSync(WORK, { recursive: true, force: true }));

/** Makes something once, however many benchmarks ask for it. */
export function once<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () => (made ??= make());
}

export interface Timed {
  readonly seconds: number;
  readonly stdout: string;
}

export function timeCommand(
  command: string,
  args: readonly string[],
  env: NodeJS.ProcessEnv = {},
): Promise<Timed> {
  const started = performance.now();
  const child = spawn(command, args, { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code) => {
      if (code === 0) resolve({ seconds: (performance.now() - started) / 1000, stdout: output.stdout });
      else reject(new Error(`${command} ${args.join(' ')} exited with ${code}:\n${output.stderr}`));
    });
  });
}

/** Runs the built command, and gives the peak memory of its process too, threads included. */
export async function timeSteelyard(...args: string[]): Promise<Timed & { readonly bytes: number }> {
  const note = join(WORK, 'peak-memory');
  const hook = pathToFileURL(join(import.meta.dirname, 'peak-memory.js')).href;
  const timed = await timeCommand(
    process.execPath,
    ['--import', hook, builtFile('services/cli/main.js'), ...args],
    { PEAK_MEMORY_FILE: note },
  );
  return { ...timed, bytes: Number(readFileSync(note, 'utf8')) };
}

/** The example's package. */
export const examplePackage = once(async () => {
  const folder = join(WORK, 'package');
  return { folder, ...(await timeSteelyard('build', EXAMPLE_JOB, '--out', folder)) };
});

/** `12×`, with no more digits than a benchmark can support. */
export function formatRatio(ratio: number): string {
  return `${Number(ratio.toPrecision(ratio < 10 ? 2 : 3)).toLocaleString('en-US')}×`;
}
