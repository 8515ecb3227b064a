import { calculateHousehold } from './calculate-household.js';
import type { Rpc } from './calls.js';
import { cancelJob } from './cancel-job.js';
import { deleteEndedJob } from './delete-job.js';
import { downloadFile } from './download-file.js';
import { findMissingFiles } from './find-missing-files.js';
import { getJob } from './get-job.js';
import { listJobs } from './list-jobs.js';
import { listResults } from './list-results.js';
import { submitJob } from './submit-job.js';
import { uploadFile } from './upload-file.js';
import { watchJob } from './watch-job.js';

/** By their names in the proto file. */
export const RPCS: Readonly<Record<string, Rpc<never, unknown>>> = {
  FindMissingFiles: findMissingFiles,
  UploadFile: uploadFile,
  SubmitJob: submitJob,
  GetJob: getJob,
  ListJobs: listJobs,
  WatchJob: watchJob,
  CancelJob: cancelJob,
  DeleteJob: deleteEndedJob,
  ListResults: listResults,
  DownloadFile: downloadFile,
  CalculateHousehold: calculateHousehold,
};
