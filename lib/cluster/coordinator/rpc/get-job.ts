import type { GetJobRequest, GetJobResponse } from '../../api/generated.js';
import { requireJob, type Unary } from './calls.js';

export const getJob: Unary<GetJobRequest, GetJobResponse> = async (context, { id }, signal) => ({
  job: context.notes.describe(await requireJob(context, id, signal)),
});
