/** Flags that can also be set in the environment, and the files and secrets that they name. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../lib/common/errors.js';

export const DEFAULT_PORT = 7420;

/** `--nats-url` is also STEELYARD_NATS_URL. */
export function setting<T>(
  flags: string,
  description: string,
  fallback?: T,
  parse?: (text: string) => T,
): Option {
  const option = new Option(flags, description);
  option.env(`STEELYARD_${option.name().toUpperCase().replaceAll('-', '_')}`);
  if (fallback !== undefined) option.default(fallback);
  return parse ? option.argParser(parse) : option;
}

export function withSettings(command: Command, settings: readonly Option[]): Command {
  return settings.reduce((built, option) => built.addOption(option), command);
}

export function decimal(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = /^\d*\.?\d+$/.test(text.trim()) ? Number(text) : NaN;
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`It must be a number from ${least} to ${most}.`);
  };
}

export async function readSetting(file: string | undefined): Promise<string | undefined> {
  if (file === undefined) return undefined;
  const { readTextFile } = await import('../lib/common/text.js');
  const text = (await readTextFile(file, 'yamlBytes')).trim();
  if (text === '') throw new InputError('this file is empty', { file });
  return text;
}

/** From its file if one is named, or else from the environment. */
export async function readSecret(variable: string, file: string | undefined): Promise<string | undefined> {
  return (await readSetting(file)) ?? (process.env[variable]?.trim() || undefined);
}

export const tokenFileSetting = (): Option =>
  setting('--token-file <file>', 'holds the bearer token; or set STEELYARD_TOKEN');

export async function readTokens(file: string | undefined): Promise<string[]> {
  const tokens = (await readSecret('STEELYARD_TOKEN', file))?.split(/\s*\n\s*/) ?? [];
  if (tokens.every((token) => /^[!-~]+$/.test(token))) return tokens;
  throw new InputError('a token has only printable ASCII characters, and no spaces', {
    file: file ?? 'STEELYARD_TOKEN',
  });
}

/** A certificate and its key, checked to belong together. */
export async function readKeyPair(
  flag: string,
  certFile: string | undefined,
  keyFile: string | undefined,
): Promise<{ cert: string; key: string } | undefined> {
  const [cert, key] = [await readSetting(certFile), await readSetting(keyFile)];
  if (cert === undefined && key === undefined) return undefined;
  if (cert === undefined || key === undefined)
    throw new InputError(`${flag}-cert and ${flag}-key go together`);
  const { createSecureContext } = await import('node:tls');
  try {
    createSecureContext({ cert, key });
  } catch (cause) {
    const why = `this is not a PEM certificate whose key is in ${keyFile} (${(cause as Error).message})`;
    throw new InputError(why, { file: certFile }, { cause });
  }
  return { cert, key };
}
