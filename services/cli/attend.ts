import { ProgressDisplay, type Step } from './progress.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const INTERRUPTED = 130;

/** Shows the progress of some long work, and asks it to stop on Ctrl-C. A second Ctrl-C does not wait. */
export async function attend<T>(
  work: (hooks: {
    signal: AbortSignal;
    onProgress: (step: Step) => void;
    onWarning: (warning: string) => void;
  }) => Promise<T>,
): Promise<T> {
  const display = new ProgressDisplay();
  const controller = new AbortController();
  let firstAt = Infinity;
  const interrupt = (): void => {
    // npm passes on the signal that the terminal has already sent, so one key press can arrive twice.
    if (performance.now() - firstAt > 500) process.exit(INTERRUPTED);
    firstAt = Math.min(firstAt, performance.now());
    controller.abort();
  };
  const onWarning = (warning: string): void => {
    display.end();
    console.error(`Warning: ${warning}`);
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    return await work({ signal: controller.signal, onProgress: display.show, onWarning });
  } finally {
    display.end();
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}
