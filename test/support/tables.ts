import { expect } from 'vitest';
import { InputError } from '../../lib/common/errors.js';
import { cellOf, type Columns } from '../../lib/tables/column.js';

/** Each column as a plain array. */
export function plain(columns: Columns) {
  return Object.fromEntries(
    [...columns].map(([name, column]) => [name, Array.from(column.values, (_, row) => cellOf(column, row))]),
  );
}

/** The message of the InputError that the work must end in. */
export async function refusal(work: Promise<unknown> | (() => unknown)): Promise<string> {
  const outcome = await (work instanceof Promise ? work : Promise.resolve().then(work)).catch(
    (error) => error,
  );
  expect(outcome).toBeInstanceOf(InputError);
  return outcome.message;
}
