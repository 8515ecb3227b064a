/**
 * Ends the supervisor's children if it is killed outright. A small shell is told their ids through a pipe, and
 * the pipe closes however the supervisor dies.
 */
import { spawn, type ChildProcess } from 'node:child_process';

const SCRIPT = 'while read -r line; do ids=$line; done; [ -z "$ids" ] || kill -9 $ids';

export class Reaper {
  private readonly children = new Set<ChildProcess>();
  private shell?: ChildProcess = this.start();

  watch(child: ChildProcess): void {
    this.children.add(child);
    child.on('exit', () => {
      this.children.delete(child);
      this.tell();
    });
    this.tell();
  }

  close(): void {
    const { shell } = this;
    this.shell = undefined;
    shell?.stdin?.end();
  }

  private tell(): void {
    this.shell?.stdin?.write(`${[...this.children].flatMap(({ pid }) => pid ?? []).join(' ')}\n`);
  }

  private start(): ChildProcess {
    // In a group of its own, it is out of the way of Ctrl-C.
    const shell = spawn('/bin/sh', ['-c', SCRIPT, 'steelyard-reaper'], {
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
    });
    // A broken pipe means that it has died, which its exit says too.
    shell.stdin.on('error', () => undefined);
    shell.on('exit', () => {
      if (this.shell !== shell) return;
      this.shell = this.start();
      this.tell();
    });
    return shell;
  }
}
