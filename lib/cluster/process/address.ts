import { BlockList, isIP } from 'node:net';
import { InputError } from '../../common/errors.js';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? host === 'localhost' : LOOPBACK.check(host, family === 6 ? 'ipv6' : 'ipv4');
}

export function hostAndPort(host: string, port: number): string {
  return `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
}

export function checkExposure({ host, tokens }: { host: string; tokens: readonly string[] }): void {
  if (isLoopback(host) || tokens.length > 0) return;
  throw new InputError(
    `${host} can be reached from other machines, so it needs a token: set STEELYARD_TOKEN, or pass --token-file`,
  );
}
