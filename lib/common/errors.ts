/** Where in the user's input a fault lies. */
export interface Place {
  readonly file?: string;
  /** Counted from 1, as an editor shows it. For a file without lines, use `row`. */
  readonly line?: number;
  /** Counted from 1. */
  readonly row?: number;
  readonly column?: string;
}

/** A failure whose message is complete by itself, so it is shown without a stack trace. */
export class SteelyardError extends Error {
  override readonly name: string = 'SteelyardError';
  /** What the command exits with. */
  readonly exitCode: number = 1;
}

/** The user's files, flags or job are at fault. Trying again cannot help. */
export class InputError extends SteelyardError {
  override readonly name: string = 'InputError';
  override readonly exitCode: number = 2;

  constructor(
    readonly reason: string,
    readonly place: Place = {},
    options?: ErrorOptions,
  ) {
    const where = describePlace(place);
    super(where ? `${where}: ${reason}` : reason, options);
  }
}

/** The input is past a documented limit, or too big for this machine. */
export class LimitError extends InputError {
  override readonly name: string = 'LimitError';
}

/** The work finished and was saved, but a check on the result failed. */
export class GateError extends SteelyardError {
  override readonly name: string = 'GateError';
  override readonly exitCode: number = 3;
}

/** The caller stopped the work, as Ctrl-C does. */
export class InterruptedError extends SteelyardError {
  override readonly name: string = 'InterruptedError';
  override readonly exitCode: number = 130;
}

export function describePlace({ file, line, row, column }: Place): string {
  return [file, line && `line ${line}`, row && `row ${row}`, column && `column ${column}`]
    .filter(Boolean)
    .join(', ');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The code of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** An error as plain data, to cross between threads or processes with its class intact. */
export interface ErrorData {
  readonly name: string;
  readonly message: string;
  readonly place?: Place;
  readonly stack?: string;
  /** Of a system error. */
  readonly code?: string;
}

export function errorToData(error: unknown): ErrorData {
  if (error instanceof InputError) return { name: error.name, message: error.reason, place: error.place };
  if (error instanceof Error)
    return { name: error.name, message: error.message, stack: error.stack, code: codeOf(error) };
  return { name: 'Error', message: String(error) };
}

export function errorFromData({ name, message, place, stack, code }: ErrorData): Error {
  if (place) return name === 'LimitError' ? new LimitError(message, place) : new InputError(message, place);
  if (name === 'GateError') return new GateError(message);
  if (name === 'SteelyardError') return new SteelyardError(message);
  return Object.assign(new Error(message), { name, stack }, code && { code });
}
