/** The time that a virtual machine's host gives to others. It slows two threads more than one, so it skews ratios. */
import { readFileSync } from 'node:fs';
import { total } from '../lib/common/arrays.js';

function ticks(): { busy: number; stolen: number } {
  const [user, nice, system, , , irq, softIrq, stolen] = readFileSync('/proc/stat', 'utf8')
    .split(/\s+/, 9)
    .slice(1)
    .map(Number);
  return { busy: total([user, nice, system, irq, softIrq, stolen]), stolen };
}

/** Returns a function that gives the share of busy time stolen since now. Only Linux reports it. */
export function watchSteal(): (() => number) | undefined {
  if (process.platform !== 'linux') return undefined;
  const before = ticks();
  return () => {
    const now = ticks();
    return (now.stolen - before.stolen) / (now.busy - before.busy) || 0;
  };
}
