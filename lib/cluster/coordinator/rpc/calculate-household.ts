import { checkLimit } from '../../../common/limits.js';
import type { CalculateHouseholdRequest, CalculateHouseholdResponse } from '../../api/generated.js';
import type { Context } from '../context.js';
import type { Unary } from './calls.js';

export const calculateHousehold: Unary<CalculateHouseholdRequest, CalculateHouseholdResponse> = async (
  context,
  { requestJson },
  signal,
) => {
  checkLimit('requestBytes', Buffer.byteLength(requestJson));
  return { responseJson: await answerHousehold(context, requestJson, signal) };
};

/** JSON in and out. A sweep can take seconds, so it runs on a thread. */
export function answerHousehold(
  { turns, threads }: Context,
  request: string,
  signal: AbortSignal,
): Promise<string> {
  return turns.household.take(() => threads.use(signal, (thread) => thread('household', request)));
}
