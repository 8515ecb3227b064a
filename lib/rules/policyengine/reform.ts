/** A reform as Python is sent it. */
import { InputError } from '../../common/errors.js';
import { didYouMean } from '../../common/suggest.js';
import { quoted } from '../../tables/table.js';
import type { ParameterChange, Reform } from '../engine/reform.js';
import type { Catalogue } from './setup.js';

export interface SentReform {
  /** In the reform's own order. JSON has no infinity, so that goes as text. */
  readonly changes: readonly (Omit<ParameterChange, 'place' | 'value'> & { readonly value: unknown })[];
  readonly switchOff: readonly string[];
}

/** Variables are checked here. Parameters are checked by the package, at the first calculation. */
export function reformToSend({ changes, switchOff }: Reform, { variables }: Catalogue): SentReform {
  for (const { variable, place } of switchOff) {
    if (variables.has(variable)) continue;
    const hint = didYouMean(variable, variables.keys());
    throw new InputError(`${quoted(variable)} is not a variable of policyengine-us${hint}`, place);
  }
  return {
    changes: changes.map(({ parameter, from, to, value }) => ({
      ...{ parameter, from },
      // The package would need the day after it.
      to: to?.startsWith('9999') ? undefined : to,
      value: value === Infinity || value === -Infinity ? String(value) : value,
    })),
    switchOff: switchOff.map(({ variable }) => variable),
  };
}
