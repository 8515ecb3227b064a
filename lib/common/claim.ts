/**
 * A lock between processes that dies with its holder. Each contender writes a file of its own and then
 * looks for others, so two can never both win, and taking over from a dead one needs no atomic step.
 */
import { randomInt, randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, readlink, rm, rmdir, stat, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from './errors.js';
import { sha256 } from './hash.js';

const CLAIM_NAME = /^claim_(\w+?)_(\d+)_(\d*)_[\w-]+$/;
const ATTEMPTS = 6;
/** A process on another machine or in another container cannot be looked up, so it touches its file. */
const HEARTBEAT_MS = 5_000;
const SILENCE_MS = 60_000;

export type Claim = { readonly release: () => Promise<void> } | { readonly heldBy: string };

/** For `catch`: turns the named system errors into `undefined`. */
export function ignoring(...codes: string[]): (error: unknown) => undefined {
  return (error) => {
    if (!codes.includes(codeOf(error) ?? '')) throw error;
    return undefined;
  };
}

/** Claims `folder`, which is made for the purpose and removed on release if it is then empty. */
export async function claimFolder(folder: string): Promise<Claim> {
  const machine = await machineName();
  const name = `claim_${machine}_${process.pid}_${(await statusOf(process.pid))?.started ?? ''}_${randomUUID()}`;
  const file = join(folder, name);
  const withdraw = async (): Promise<void> => {
    await rm(file, { force: true });
    await rmdir(folder).catch(ignoring('ENOTEMPTY', 'EEXIST', 'ENOENT'));
  };

  let rival: string | undefined;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    // Two that arrive together both withdraw, and chance orders their return.
    if (attempt > 0) await sleep(randomInt(10, 100));
    await mkdir(folder).catch(ignoring('EEXIST'));
    // Another's release may have just removed the folder.
    if (!(await writeFile(file, '').then(() => true, ignoring('ENOENT')))) continue;
    rival = await liveRival(folder, name, machine);
    if (rival === undefined) {
      // A missed beat matters only to other machines, and must not stop the work.
      const beat = (): void => void utimes(file, new Date(), new Date()).catch(() => undefined);
      const heartbeat = setInterval(beat, HEARTBEAT_MS).unref();
      return { release: () => withdraw().finally(() => clearInterval(heartbeat)) };
    }
    await withdraw();
  }
  return { heldBy: rival ?? 'another process' };
}

/** Describes a live holder, if there is one, and clears away dead ones. */
async function liveRival(folder: string, own: string, ownMachine: string): Promise<string | undefined> {
  for (const name of await readdir(folder)) {
    const parts = CLAIM_NAME.exec(name);
    if (!parts || name === own) continue;
    const [, machine, pid, started] = parts;
    if (machine === ownMachine) {
      if (await isRunning(Number(pid), started)) return `process ${pid}`;
    } else {
      const touched = (await stat(join(folder, name)).catch(ignoring('ENOENT')))?.mtimeMs ?? 0;
      if (Date.now() - touched < SILENCE_MS) {
        return 'a process on another machine or container (its claim lapses a minute after it stops)';
      }
    }
    await rm(join(folder, name), { force: true });
  }
  return undefined;
}

async function isRunning(pid: number, started: string): Promise<boolean> {
  const status = await statusOf(pid);
  // Process ids are reused, and a killed process lingers until its parent collects it.
  if (status) return status.started === started && !status.dead;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** Known on Linux only. */
async function statusOf(pid: number): Promise<{ started: string; dead: boolean } | undefined> {
  const line = await readFile(`/proc/${pid}/stat`, 'latin1').catch(ignoring('ENOENT', 'ESRCH', 'EACCES'));
  const fields = line?.slice(line.lastIndexOf(')') + 2).split(' ');
  return fields && { started: fields[19], dead: fields[0] === 'Z' || fields[0] === 'X' };
}

/** Equal for two processes if each can look the other up by its id. */
async function machineName(): Promise<string> {
  const namespace = await readlink('/proc/self/ns/pid').catch(ignoring('ENOENT', 'EACCES', 'EINVAL'));
  return sha256(`${hostname()} ${namespace}`).slice(0, 12);
}
