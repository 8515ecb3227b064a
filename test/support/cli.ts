import { spawn, spawnSync } from 'node:child_process';
import { builtFile } from '../../lib/common/paths.js';

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

/** Starts the built command. `done` settles when it ends, however it ends. */
export function startSteelyard(args: string[], options: { cwd?: string; env?: NodeJS.ProcessEnv } = {}) {
  const child = spawn(process.execPath, [builtFile('services/cli/main.js'), ...args], {
    cwd: options.cwd,
    env: { ...process.env, ...options.env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const done = new Promise<Outcome>((resolve, reject) => {
    child.on('error', reject).on('close', (code) => resolve({ code, ...output }));
  });
  return { child, output, done };
}

export function steelyard(...args: string[]): Promise<Outcome> {
  return startSteelyard(args).done;
}

/** Runs the command where no file may grow past a size, so that a write fails midway as on a full disk. */
export function steelyardWithRoomFor(kilobytes: number, ...args: string[]): Outcome {
  const command = [process.execPath, builtFile('services/cli/main.js'), ...args];
  const { status, stdout, stderr } = spawnSync(
    'bash',
    ['-c', `ulimit -f ${kilobytes}; exec "$@"`, '-', ...command],
    { encoding: 'utf8' },
  );
  return { code: status, stdout, stderr };
}
