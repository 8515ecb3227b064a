/** Samples are zip files, so that no formatter, ignore rule or change of line endings can touch what is in them. */
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { unzipSync, zipSync } from 'fflate';

export const SAMPLES = join(import.meta.dirname, 'samples');

export type Files = Record<string, Uint8Array>;

/** `run-1.zip`, `run-2.zip` and so on. */
export function samplesOf(kind = '.+'): string[] {
  return readdirSync(SAMPLES).filter((name) => new RegExp(`^${kind}-\\d+\\.zip$`).test(name));
}

export const readSample = (name: string): Files => unzipSync(readFileSync(join(SAMPLES, name)));

export function writeSample(name: string, files: Files): void {
  writeFileSync(join(SAMPLES, name), zipSync(files, { level: 9 }), { flag: 'wx' });
}

export function filesIn(folder: string): Files {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  return Object.fromEntries(
    paths
      .filter((path) => statSync(join(folder, path)).isFile())
      .map((path) => [path.replaceAll(sep, '/'), readFileSync(join(folder, path))]),
  );
}

export function writeFiles(folder: string, files: Record<string, string | Uint8Array>): void {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

export const textOf = (files: Files): string => Buffer.concat(Object.values(files)).toString('latin1');

/** Such as `steelyard-run 1`. The marks are plain text in JSON, in Arrow's metadata and in NATS's store. */
export function formatsIn(files: Files): Set<string> {
  const marks = textOf(files).matchAll(/"format": ?"(steelyard-[\w-]+)",\s*"version": ?(\d+)/g);
  // The survey and the targets have a key of their own, whose value Arrow lays out just before it.
  const keys = textOf(files).matchAll(/(\d+)\0+[^]\0\0\0steelyard\.(\w+)_version/g);
  return new Set([
    ...Array.from(marks, ([, format, version]) => `${format} ${version}`),
    ...Array.from(keys, ([, version, name]) => `steelyard-${name} ${version}`),
  ]);
}
