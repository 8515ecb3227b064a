/** Real processes for the cluster's tests and benchmarks. None outlives the process that started it. */
import type { ChildProcess } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { Reaper } from '../../lib/cluster/local/reaper.js';
import { startSteelyard } from '../support/cli.js';

export interface LogLine {
  msg: string;
  role: string;
  [field: string]: string | number | undefined;
}

/** The test's own time-out ends a wait that would never end. */
export async function until<T>(
  look: () => T | Promise<T>,
  everyMs = 10,
): Promise<NonNullable<Exclude<T, false>>> {
  for (; ; await sleep(everyMs)) {
    const seen = await look();
    if (seen) return seen as NonNullable<Exclude<T, false>>;
  }
}

export const hasExited = (child: ChildProcess) => child.exitCode !== null || child.signalCode !== null;

export function startLogged(args: string[], env?: NodeJS.ProcessEnv) {
  const started = startSteelyard(args, { env });
  const { child, output } = started;
  const log = (): LogLine[] =>
    output.stderr
      .split('\n')
      .filter((line) => line.startsWith('{') && line.endsWith('}'))
      .map((line) => JSON.parse(line));
  const alive = <T>(look: () => T) =>
    until(() => {
      const seen = look();
      if (!seen && hasExited(child)) throw new Error(`${args[0]} has exited:\n${output.stderr}`);
      return seen;
    });
  return {
    ...started,
    log,
    logged: (msg: string) => alive(() => log().find((line) => line.msg === msg)),
    address: () => alive(() => /^listening on (\S+)\n/.exec(output.stdout)?.[1]),
  };
}

export type Logged = ReturnType<typeof startLogged>;

/** `steelyard cluster`, once it is listening. */
export async function startCluster(dir: string, flags: string[], env?: NodeJS.ProcessEnv) {
  const started = startLogged(['cluster', '--dir', dir, '--port', '0', ...flags], env);
  const reaper = new Reaper();
  reaper.watch(started.child);
  started.child.on('exit', () => reaper.close());
  return {
    ...started,
    server: await started.address(),
    /** The latest process id of each child, by its name. */
    children: () =>
      new Map(
        started
          .log()
          .flatMap((line) => (line.msg === 'started' ? [[String(line.child), Number(line.childPid)]] : [])),
      ),
    stop: () => (started.child.kill('SIGTERM'), started.done),
  };
}
