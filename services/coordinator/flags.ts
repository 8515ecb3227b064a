import type { Option } from 'commander';
import type { CoordinatorOptions } from '../../lib/cluster/coordinator/context.js';
import { wholeNumber } from '../cli/arguments.js';
import { decimal, DEFAULT_PORT, readKeyPair, readTokens, setting, tokenFileSetting } from '../settings.js';

export interface CoordinatorFlags {
  readonly host: string;
  readonly port: number;
  readonly tokenFile?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly replicas?: number;
  readonly lease: number;
  readonly keep: number;
  readonly maxJobs: number;
  readonly maxUpload: number;
}

export const addressSettings = (): Option[] => [
  setting('--host <host>', 'the address to listen on; any but loopback needs a token', '127.0.0.1'),
  setting('--port <port>', 'for gRPC; 0 picks one', DEFAULT_PORT, wholeNumber(0, 65_535)),
];

/** Those that `steelyard cluster` passes on. */
export const policySettings = (): Option[] => [
  tokenFileSetting(),
  setting('--tls-cert <file>', 'a certificate, which turns TLS on'),
  setting('--tls-key <file>', "that certificate's key"),
  setting('--lease <seconds>', 'how long a silent process keeps its work', 5, decimal(1, 3600)),
  setting('--keep <hours>', 'how long ended jobs and uploads are kept', 168, decimal(0.0001, 1_000_000)),
  setting('--max-jobs <n>', 'the most jobs that may be unfinished', 100, wholeNumber(1, 10_000)),
  setting('--max-upload <mib>', 'the largest file that may be uploaded', 2000, wholeNumber(1, 1_000_000)),
];

export async function coordinatorOptions(flags: CoordinatorFlags): Promise<CoordinatorOptions> {
  const { host, port, replicas = 1, maxJobs } = flags;
  const options = {
    ...{ host, port, replicas, maxJobs },
    tokens: await readTokens(flags.tokenFile),
    tls: await readKeyPair('--tls', flags.tlsCert, flags.tlsKey),
    leaseMs: Math.round(flags.lease * 1000),
    keepMs: Math.round(flags.keep * 3_600_000),
    maxUploadBytes: flags.maxUpload * 2 ** 20,
  };
  const { checkExposure } = await import('../../lib/cluster/process/address.js');
  checkExposure(options);
  return options;
}
