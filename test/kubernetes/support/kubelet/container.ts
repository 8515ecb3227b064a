/** One container under runc. */
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, run } from '../shell.js';

/** An unpacked image, and its configuration. */
export interface Image {
  root: string;
  entrypoint: string[];
  cmd: string[];
  env: Record<string, string>;
  user: string;
  workingDir: string;
}

export interface Mount {
  source: string;
  destination: string;
  writable: boolean;
}

export interface ContainerSettings {
  image: Image;
  args: string[];
  env: Record<string, string>;
  user: { uid: number; gid: number; additionalGids?: number[] };
  hostname: string;
  readOnlyRoot: boolean;
  mounts: Mount[];
  memory?: number;
  /** The path of a network namespace. Without one, the container has only its own loopback. */
  network?: string;
  /** The file that takes its output. */
  log: string;
}

function runtimeSpec(id: string, settings: ContainerSettings) {
  const { image, args, env, user, hostname, mounts, memory, network } = settings;
  return {
    ociVersion: '1.0.2',
    hostname,
    root: { path: 'root', readonly: settings.readOnlyRoot },
    process: {
      args,
      env: Object.entries({ HOSTNAME: hostname, ...env }).map(([name, value]) => `${name}=${value}`),
      cwd: image.workingDir || '/',
      user,
      capabilities: {},
      noNewPrivileges: true,
    },
    mounts: [
      { destination: '/proc', type: 'proc', source: 'proc' },
      { destination: '/dev', type: 'tmpfs', source: 'tmpfs', options: ['mode=755'] },
      { destination: '/sys', type: 'sysfs', source: 'sysfs', options: ['ro'] },
      { destination: '/sys/fs/cgroup', type: 'cgroup', source: 'cgroup', options: ['ro'] },
      ...mounts.map(({ source, destination, writable }) => ({
        ...{ source, destination, type: 'bind' },
        options: ['rbind', writable ? 'rw' : 'ro'],
      })),
    ],
    linux: {
      // A relative path keeps it within the limits that the tests themselves run under.
      cgroupsPath: id,
      resources: memory ? { memory: { limit: memory, swap: memory } } : {},
      namespaces: [
        ...['pid', 'mount', 'ipc', 'uts'].map((type) => ({ type })),
        { type: 'network', path: network },
      ],
    },
  };
}

/** Starts a container in a new folder under `parent`. What it writes to its root never reaches the image. */
export async function startContainer(parent: string, settings: ContainerSettings) {
  const id = `steelyard-${randomUUID()}`;
  const [bundle, state] = [join(parent, id), join(parent, 'runc')];
  const [root, upper, work] = ['root', 'upper', 'work'].map((name) => join(bundle, name));
  for (const folder of [root, upper, work]) mkdirSync(folder, { recursive: true });
  const layers = `lowerdir=${settings.image.root},upperdir=${upper},workdir=${work}`;
  await run(['mount', '-t', 'overlay', '-o', layers, 'overlay', root]);
  writeFileSync(join(bundle, 'config.json'), JSON.stringify(runtimeSpec(id, settings)));

  const runc = ['runc', '--root', state];
  const output = openSync(settings.log, 'a');
  const child = spawn('runc', ['--root', state, 'run', '--keep', '--bundle', bundle, id], {
    stdio: ['ignore', output, output],
  });
  closeSync(output);
  const ended = once(child, 'exit').then(async ([exitCode]) => {
    const outOfMemory = wasOutOfMemory(join(state, id, 'state.json'));
    await run([...runc, 'delete', '--force', id]);
    await run(['umount', root]);
    return { exitCode: exitCode as number, outOfMemory };
  });
  /** False if the container has not started yet, or has ended. */
  const signal = async (name: string) => (await attempt([...runc, 'kill', id, name])).code === 0;
  return { ended, signal };
}

function wasOutOfMemory(stateFile: string): boolean {
  if (!existsSync(stateFile)) return false;
  const paths = JSON.parse(readFileSync(stateFile, 'utf8')).cgroup_paths;
  const events = paths.memory ? join(paths.memory, 'memory.oom_control') : join(paths[''], 'memory.events');
  return existsSync(events) && /^oom_kill [1-9]/m.test(readFileSync(events, 'utf8'));
}
