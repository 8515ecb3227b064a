/** The Python process that holds policyengine-us. python/serve.py has the other end, and the framing. */
import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { join } from 'node:path';
import { SteelyardError } from '../../common/errors.js';

export const SCRIPTS = join(import.meta.dirname, 'python');
const LENGTHS_BYTES = 8;
const LOG_KEPT = 2000;

const ENVIRONMENT = {
  PYTHONDONTWRITEBYTECODE: '1',
  // The order of a set can decide the order of a sum.
  PYTHONHASHSEED: '0',
  // The package would fetch a data set from Hugging Face if it were ever left without one.
  HF_HUB_OFFLINE: '1',
  // Parallel work is the job of threads and workers, which each have a process.
  OMP_NUM_THREADS: '1',
  OPENBLAS_NUM_THREADS: '1',
};

type Header =
  | { readonly kind: 'done' }
  | { readonly kind: 'doing'; readonly doing: string }
  | { readonly kind: 'refused'; readonly reason: string; readonly change: number | null }
  | { readonly kind: 'failed'; readonly reason: string };

export type Reply = { readonly kind: 'done'; readonly body: Buffer } | Extract<Header, { kind: 'refused' }>;

export class PythonProcess {
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly closed: Promise<void>;
  private waiting?: { resolve(reply: Reply): void; reject(error: Error): void };
  private turn: Promise<unknown> = Promise.resolve();

  private log = '';
  private received: Buffer[] = [];
  private receivedBytes = 0;
  private awaitedBytes = LENGTHS_BYTES;
  /** As in "failed while calculating snap". */
  doing = 'loading';
  /** Why it can answer no more. */
  ended?: SteelyardError;

  constructor(python: string) {
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('PYTHON'));
    const env = { ...Object.fromEntries(inherited), ...ENVIRONMENT };
    const child = spawn(python, [join(SCRIPTS, 'serve.py')], { env });
    this.child = child;
    child.stdout.on('data', (bytes: Buffer) => this.receive(bytes));
    child.stderr.setEncoding('utf8').on('data', (text: string) => this.note(text));
    // Both are followed by 'close', which reports them.
    child.on('error', (error) => this.note(error.message));
    child.stdin.on('error', () => undefined);
    this.closed = new Promise((resolve) => {
      child.on('close', (code, signal) => {
        this.ended = this.describeEnd(code, signal);
        this.waiting?.reject(this.ended);
        resolve();
      });
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** Requests take turns. A failure in Python rejects, and names what it was doing. */
  ask(request: object, body: Uint8Array = new Uint8Array()): Promise<Reply> {
    const send = (): Promise<Reply> =>
      new Promise((resolve, reject) => {
        if (this.ended) return reject(this.ended);
        this.waiting = { resolve, reject };
        this.log = '';
        const header = Buffer.from(JSON.stringify(request));
        const lengths = Buffer.alloc(LENGTHS_BYTES);
        lengths.writeUInt32LE(header.length);
        lengths.writeUInt32LE(body.length, 4);
        for (const part of [lengths, header, body]) this.child.stdin.write(part);
      });
    const reply = this.turn.then(send, send);
    this.turn = reply;
    return reply;
  }

  /** It holds nothing that needs saving. */
  async stop(): Promise<void> {
    this.child.kill('SIGKILL');
    await this.closed;
  }

  private receive(bytes: Buffer): void {
    this.received.push(bytes);
    this.receivedBytes += bytes.length;
    while (this.receivedBytes >= this.awaitedBytes) {
      const all = Buffer.concat(this.received);
      const bodyAt = LENGTHS_BYTES + all.readUInt32LE(0);
      const end = bodyAt + all.readUInt32LE(4);
      const isWhole = all.length >= end;
      this.received = [isWhole ? all.subarray(end) : all];
      this.receivedBytes = this.received[0].length;
      this.awaitedBytes = isWhole ? LENGTHS_BYTES : end;
      if (isWhole)
        this.handle(
          JSON.parse(all.toString('utf8', LENGTHS_BYTES, bodyAt)) as Header,
          all.subarray(bodyAt, end),
        );
    }
  }

  private handle(header: Header, body: Buffer): void {
    if (header.kind === 'doing') this.doing = header.doing;
    else if (header.kind === 'done') this.waiting?.resolve({ kind: 'done', body });
    else if (header.kind === 'refused') this.waiting?.resolve(header);
    else
      this.waiting?.reject(
        new SteelyardError(`policyengine-us failed while ${this.doing}: ${header.reason}`),
      );
  }

  private note(text: string): void {
    this.log = (this.log + text).slice(-LOG_KEPT);
  }

  private describeEnd(code: number | null, signal: NodeJS.Signals | null): SteelyardError {
    const how = signal ? `was killed by ${signal}` : `exited with code ${code}`;
    const hint = signal === 'SIGKILL' ? ', which often means that memory ran out' : '';
    const log = this.log.trim() && `. Its last words:\n${this.log.trim()}`;
    return new SteelyardError(`policyengine-us's Python process ${how} while ${this.doing}${hint}${log}`);
  }
}

let shared: PythonProcess | undefined;
let holders = 0;

/** A hold on this thread's process, which starts when it is first needed and stops when the last hold ends. */
export function holdPython(python: string): { process(): PythonProcess; release(): Promise<void> } {
  let held = true;
  holders++;
  return {
    process() {
      if (!held) throw new Error('these rules have been closed');
      if (!shared || shared.ended) shared = new PythonProcess(python);
      return shared;
    },
    async release() {
      if (!held) return;
      held = false;
      if (--holders > 0) return;
      const last = shared;
      shared = undefined;
      await last?.stop();
    },
  };
}
