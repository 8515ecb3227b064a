/** The flags that a coordinator, a worker and a calibrator have in common. */
import { tmpdir } from 'node:os';
import { InvalidArgumentError, type Option } from 'commander';
import type { ServiceOptions } from '../lib/cluster/process/service.js';
import { JOB_ID } from '../lib/cluster/state.js';
import { wholeNumber } from './cli/arguments.js';
import { decimal, readKeyPair, readSecret, readSetting, setting } from './settings.js';

export interface ConductFlags {
  readonly logLevel: string;
  readonly attempts: number;
  readonly drain: number;
}

export interface ProcessFlags extends ConductFlags {
  readonly natsUrl: string;
  readonly natsTokenFile?: string;
  readonly natsUser?: string;
  readonly natsPasswordFile?: string;
  readonly natsCreds?: string;
  readonly natsCa?: string;
  readonly natsCert?: string;
  readonly natsKey?: string;
  readonly opsHost: string;
  readonly opsPort?: number;
  readonly scratch?: string;
  readonly job?: string;
}

/** Those that `steelyard cluster` passes on. */
export const conductSettings = (): Option[] => [
  setting('--log-level <level>', 'the least that is logged', 'info').choices([
    'debug',
    'info',
    'warn',
    'error',
  ]),
  setting('--attempts <n>', 'tries for a task, or a fit that makes no headway', 8, wholeNumber(1, 1000)),
  setting('--drain <seconds>', 'how long work in hand may take after SIGTERM', 20, decimal(0, 3600)),
];

export const processSettings = (): Option[] => [
  setting('--nats-url <url>', 'NATS servers, with commas between them', 'nats://127.0.0.1:4222'),
  setting('--nats-token-file <file>', 'holds a NATS token; or set STEELYARD_NATS_TOKEN'),
  setting('--nats-user <name>', 'a NATS user'),
  setting('--nats-password-file <file>', "holds that user's password; or set STEELYARD_NATS_PASSWORD"),
  setting('--nats-creds <file>', 'a NATS credentials file'),
  setting('--nats-ca <file>', "the authority that signed the NATS server's certificate"),
  setting('--nats-cert <file>', 'a client certificate for NATS'),
  setting('--nats-key <file>', "that certificate's key"),
  setting('--ops-port <port>', 'serve /healthz, /readyz and /metrics', undefined, wholeNumber(0, 65_535)),
  setting('--ops-host <host>', 'the address for those', '127.0.0.1'),
  setting('--scratch <dir>', 'where to write working files; default: the temporary folder'),
  ...conductSettings(),
];

export const jobSetting = (): Option =>
  setting('--job <id>', 'serve this job alone, and exit when its stage is over', undefined, (text) => {
    if (JOB_ID.test(text)) return text;
    throw new InvalidArgumentError('It must be a job id: 16 hexadecimal digits.');
  });

export async function serviceOptions(flags: ProcessFlags): Promise<ServiceOptions> {
  const { opsHost, opsPort, logLevel, attempts, job } = flags;
  return {
    ...{ opsHost, opsPort, logLevel, attempts, job },
    scratch: flags.scratch ?? tmpdir(),
    drainMs: flags.drain * 1000,
    nats: {
      servers: flags.natsUrl.split(',').map((url) => url.trim()),
      token: await readSecret('STEELYARD_NATS_TOKEN', flags.natsTokenFile),
      user: flags.natsUser,
      password: await readSecret('STEELYARD_NATS_PASSWORD', flags.natsPasswordFile),
      creds: await readSetting(flags.natsCreds).then((text) => text && `${text}\n`),
      ca: await readSetting(flags.natsCa),
      ...(await readKeyPair('--nats', flags.natsCert, flags.natsKey)),
    },
  };
}
