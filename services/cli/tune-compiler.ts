import { setFlagsFromString } from 'node:v8';

/**
 * A job runs hundreds of formulas briefly, and Node 20 gives each to its slowest compiler after very little use.
 * This has it wait longer. Later versions have a quicker compiler in between, and lack the flag.
 */
export function tuneCompiler(): void {
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=600000');
}
