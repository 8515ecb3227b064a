/** What the errors of NATS mean to us. */
import { ErrorCode, NatsError } from 'nats';

const API = {
  streamNotFound: [10059],
  noMessage: [10037],
  lostRace: [10071, 10164],
  full: [10002, 10023, 10028, 10047, 10077],
} as const;

function has(error: unknown, codes: readonly number[]): boolean {
  return error instanceof NatsError && codes.includes(error.api_error?.err_code ?? 0);
}

export const isStreamNotFound = (error: unknown): boolean => has(error, API.streamNotFound);
export const isNoMessage = (error: unknown): boolean => has(error, API.noMessage);
export const isLostRace = (error: unknown): boolean => has(error, API.lostRace);
export const isFull = (error: unknown): boolean => has(error, API.full);

export function isNoResponders(error: unknown): boolean {
  return error instanceof NatsError && error.code === ErrorCode.NoResponders && !error.api_error;
}

/** The server is away, slow, or choosing a leader. */
export function isTransient(error: unknown): boolean {
  if (!(error instanceof NatsError) || isFull(error)) return false;
  const codes: string[] = [ErrorCode.Timeout, ErrorCode.Disconnect, ErrorCode.NoResponders, '429'];
  return codes.includes(error.code);
}

/** For `catch`: turns one kind of error into `undefined`. */
export function unless(expected: (error: unknown) => boolean): (error: unknown) => undefined {
  return (error) => {
    if (!expected(error)) throw error;
    return undefined;
  };
}
