/** What a process says to `steelyard cluster`, if that started it. */

export const PULSE_MS = 1000;

export type ChildReport =
  | { readonly kind: 'pulse' }
  /** To be removed if the process is killed. */
  | { readonly kind: 'scratch'; readonly folder: string }
  | { readonly kind: 'ready'; readonly port?: number };

export function reportToSupervisor(): (report: ChildReport) => void {
  // A supervisor that cannot be told is gone, and its reaper is about to end this process.
  const tell = (report: ChildReport): void => void process.send?.(report, () => undefined);
  if (process.send) setInterval(() => tell({ kind: 'pulse' }), PULSE_MS).unref();
  return tell;
}
