import { InputError, messageOf } from '../../common/errors.js';
import { calculateHousehold } from '../../rules/household/calculate.js';

export function household(json: string): string {
  let request: unknown;
  try {
    request = JSON.parse(json);
  } catch (cause) {
    throw new InputError(`the request is not JSON: ${messageOf(cause)}`, {}, { cause });
  }
  return JSON.stringify(calculateHousehold(request));
}
