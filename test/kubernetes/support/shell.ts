import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Options {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  input?: string;
}

/** Runs a program to its end, whatever it exits with. */
export function attempt([program, ...args]: string[], { input, ...options }: Options = {}) {
  const child = spawn(program, args, options);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  // A program that ends without reading its input says why in its exit code.
  child.stdin.on('error', () => undefined).end(input);
  return new Promise<typeof output & { code: number | null }>((resolve, reject) => {
    child.on('error', reject).on('close', (code) => resolve({ code, ...output }));
  });
}

/** A program's standard output. It must succeed. */
export async function run(command: string[], options?: Options): Promise<string> {
  const { code, stdout, stderr } = await attempt(command, options);
  if (code === 0) return stdout;
  throw new Error(`${command.join(' ')} exited with ${code}\n${stdout.slice(-3000)}\n${stderr.slice(-3000)}`);
}

/** The first truthy answer. The deadline only catches hangs. */
export async function until<T>(what: string, ask: () => T | Promise<T>, seconds = 300) {
  const deadline = Date.now() + seconds * 1000;
  while (Date.now() < deadline) {
    const answer = await ask();
    if (answer) return answer;
    await sleep(300);
  }
  throw new Error(`gave up waiting until ${what}`);
}
