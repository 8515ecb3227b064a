import { status } from '@grpc/grpc-js';
import type { WatchJobRequest, WatchJobResponse } from '../../api/generated.js';
import { hasEnded } from '../../state.js';
import { Bell } from '../../waiting.js';
import { noSuchJob, requireJob, RpcError, type Rpc } from './calls.js';

const PROGRESS_MS = 150;

export const watchJob: Rpc<WatchJobRequest, AsyncIterable<WatchJobResponse>> = async function* (
  context,
  { id },
  signal,
) {
  const { board, notes, draining } = context;
  const { home } = await requireJob(context, id, signal);
  const bell = new Bell();
  const stopListening = board.onChange(bell.ring);
  try {
    for (let sent = ''; !signal.aborted; await bell.wait(PROGRESS_MS, signal)) {
      const state = board.peek(id);
      if (state?.home !== home) throw noSuchJob(id);
      const job = notes.describe(state);
      if (JSON.stringify(job) !== sent) yield { job };
      sent = JSON.stringify(job);
      if (hasEnded(state)) return;
      if (draining.aborted) throw new RpcError(status.UNAVAILABLE, 'the coordinator is stopping');
    }
  } finally {
    stopListening();
  }
};
