import { status } from '@grpc/grpc-js';
import type { ListResultsRequest, ListResultsResponse } from '../../api/generated.js';
import { Home } from '../../nats/home.js';
import { hasEnded, type StoredFile } from '../../state.js';
import type { Context } from '../context.js';
import { requireJob, RpcError, type Unary } from './calls.js';

export const listResults: Unary<ListResultsRequest, ListResultsResponse> = async (
  context,
  { id },
  signal,
) => ({
  files: [...(await resultsOf(context, id, signal)).files],
});

export async function resultsOf(
  context: Context,
  id: string,
  signal: AbortSignal,
): Promise<{ home: Home; files: readonly StoredFile[] }> {
  const state = await requireJob(context, id, signal);
  if (state.stage !== 'succeeded') {
    const how = hasEnded(state)
      ? state.stage === 'failed'
        ? 'failed'
        : 'was cancelled'
      : `is still ${state.stage}`;
    throw new RpcError(status.FAILED_PRECONDITION, `job ${id} ${how}, so it has no run to download`);
  }
  const home = new Home(context.broker, state.home);
  return { home, files: (await home.listing('run', signal)).files };
}
