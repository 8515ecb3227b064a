import type { CancelJobRequest, CancelJobResponse } from '../../api/generated.js';
import { ended } from '../../state.js';
import { noSuchJob, requireJob, type Unary } from './calls.js';

export const cancelJob: Unary<CancelJobRequest, CancelJobResponse> = async (context, { id }, signal) => {
  const found = await requireJob(context, id, signal);
  const state = await context.board.update(found, (now) => ended(now, 'cancelled'), signal);
  if (!state) throw noSuchJob(id);
  return { job: context.notes.describe(state) };
};
