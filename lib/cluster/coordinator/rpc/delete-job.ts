import { status } from '@grpc/grpc-js';
import type { DeleteJobRequest, DeleteJobResponse } from '../../api/generated.js';
import { hasEnded } from '../../state.js';
import { deleteJob } from '../tidying.js';
import { requireJob, RpcError, type Unary } from './calls.js';

export const deleteEndedJob: Unary<DeleteJobRequest, DeleteJobResponse> = async (context, { id }, signal) => {
  const state = await requireJob(context, id, signal);
  if (!hasEnded(state))
    throw new RpcError(status.FAILED_PRECONDITION, `job ${id} is still ${state.stage}; cancel it first`);
  await deleteJob(context, state, signal);
  return {};
};
