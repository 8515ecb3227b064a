import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';

function findRoot(folder: string): string {
  return existsSync(join(folder, 'package.json')) ? folder : findRoot(dirname(folder));
}

/** The folder that holds package.json, whether this code runs from source or from dist/. */
export const PACKAGE_ROOT = findRoot(import.meta.dirname);

export const VERSION = (
  JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')) as { version: string }
).version;

/** A compiled file. Threads, child processes and WebAssembly need one even when the caller is source. */
export function builtFile(path: string): string {
  return join(PACKAGE_ROOT, 'dist', path);
}

/** A place for installed tools and cached results, outside any checkout. */
export function cacheFolder(...parts: string[]): string {
  const { STEELYARD_CACHE, XDG_CACHE_HOME } = process.env;
  return join(STEELYARD_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'steelyard'), ...parts);
}
