/** What the commands that talk to a coordinator have in common. */
import type { Command } from 'commander';
import type { Job } from '../../lib/cluster/api/generated.js';
import type { ClusterClient, SubmitOptions, WaitOptions } from '../../lib/cluster/client/client.js';
import { InterruptedError } from '../../lib/common/errors.js';
import {
  decimal,
  DEFAULT_PORT,
  readSetting,
  readTokens,
  setting,
  tokenFileSetting,
  withSettings,
} from '../settings.js';
import { attend } from './attend.js';

export interface ClientFlags {
  readonly server: string;
  readonly tokenFile?: string;
  readonly tls?: boolean;
  readonly tlsCa?: string;
  readonly tlsServerName?: string;
  readonly patience: number;
}

export function withClientFlags(command: Command): Command {
  return withSettings(command, [
    setting('--server <host:port>', 'the coordinator', `127.0.0.1:${DEFAULT_PORT}`),
    tokenFileSetting(),
    setting('--tls', "use TLS, trusting the system's authorities"),
    setting('--tls-ca <file>', 'use TLS, trusting this authority'),
    setting('--tls-server-name <name>', "the name on the coordinator's certificate"),
    setting('--patience <seconds>', 'how long to wait for a coordinator to come back', 120, decimal(0, 1e6)),
  ]);
}

type Attendance = Required<WaitOptions & Pick<SubmitOptions, 'onWarning'>>;

/** Shows the progress of a job that is being waited for. Ctrl-C stops the waiting, and not the job. */
export async function withClient<T>(
  flags: ClientFlags,
  use: (client: ClusterClient, attendance: Attendance) => Promise<T>,
): Promise<T> {
  const { ClusterClient } = await import('../../lib/cluster/client/client.js');
  const { server, tlsServerName: serverName, patience: patienceSeconds } = flags;
  const [token] = await readTokens(flags.tokenFile);
  const ca = await readSetting(flags.tlsCa);
  const tls = flags.tls || ca !== undefined || serverName !== undefined ? { ca, serverName } : undefined;
  return attend(async ({ signal, onProgress, onWarning }) => {
    const client = new ClusterClient({ server, token, tls, patienceSeconds, signal });
    let watched: string | undefined;
    const onChange = ({ id, progress, waiting }: Job): void => {
      watched = id;
      if (waiting) onProgress({ stage: 'Waiting', detail: waiting });
      else if (progress) {
        const { step: stage, done, total, detail } = progress;
        onProgress({ stage, detail, ...(done + total > 0 && { done }), ...(total > 0 && { total }) });
      }
    };
    try {
      return await use(client, { onChange, onWarning });
    } catch (error) {
      if (!(error instanceof InterruptedError) || watched === undefined) throw error;
      throw new InterruptedError(
        `interrupted; job ${watched} goes on, and you can watch, download or cancel it`,
      );
    } finally {
      client.close();
    }
  });
}
