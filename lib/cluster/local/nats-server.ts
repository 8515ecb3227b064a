/** A nats-server of the cluster's own, on loopback, behind a token. */
import { spawn, type ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ignoring } from '../../common/claim.js';
import type { Recipe } from './child.js';

export class NatsServer implements Recipe {
  readonly name = 'nats-server';
  readonly token = randomBytes(24).toString('hex');
  /** Any free one at first, and the same one after a restart. */
  private port = -1;

  constructor(
    private readonly binary: string,
    private readonly folder: string,
  ) {}

  get url(): string {
    return `nats://127.0.0.1:${this.port}`;
  }

  async start(): Promise<ChildProcess> {
    const config = join(this.folder, 'nats.conf');
    await rm(this.portsFolder, { recursive: true, force: true });
    await mkdir(this.portsFolder, { recursive: true, mode: 0o700 });
    const lines = [
      `listen: "127.0.0.1:${this.port}"`,
      `authorization { token: "${this.token}", timeout: 30 }`,
      'jetstream { store_dir: ".", sync_interval: always }',
      'ports_file_dir: "ports"',
      'log_file: "nats.log", logfile_size_limit: 10MB, logfile_max_num: 3',
    ];
    await writeFile(config, `${lines.join('\n')}\n`, { mode: 0o600 });
    return spawn(this.binary, ['--config', config], {
      cwd: this.folder,
      stdio: ['ignore', 'ignore', 'inherit'],
    });
  }

  async ready({ pid }: ChildProcess, gone: AbortSignal): Promise<void> {
    for (;;) {
      const text = await readFile(join(this.portsFolder, `nats-server_${pid}.ports`), 'utf8').catch(
        ignoring('ENOENT'),
      );
      const port = /nats:\/\/127\.0\.0\.1:(\d+)"/.exec(text ?? '')?.[1];
      if (port) return void (this.port = Number(port));
      await sleep(20, undefined, { signal: gone });
    }
  }

  private get portsFolder(): string {
    return join(this.folder, 'ports');
  }
}
