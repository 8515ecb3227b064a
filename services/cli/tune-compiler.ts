import { setFlagsFromString } from 'node:v8';

/**
 * Node 20 has no compiler between its quickest and its best, and hands a function to the best after very little
 * use. A job runs hundreds of formulas briefly, so compiling them all would take longer than running them. Later versions
 * have a compiler in between, and not this flag.
 */
export function tuneCompiler(): void {
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=600000');
}
