/** The gRPC services, read from proto/, and the types of their messages. */
import { join } from 'node:path';
import { fromJSON, type PackageDefinition, type ServiceDefinition } from '@grpc/proto-loader';
import protobuf from 'protobufjs';
import { PACKAGE_ROOT } from '../../common/paths.js';
import type * as api from './generated.js';

export const COORDINATOR = 'steelyard.v1.CoordinatorService';
export const HEALTH = 'grpc.health.v1.Health';
export const MOST_MESSAGE_BYTES = 4 * 2 ** 20;

const root = protobuf.loadSync(
  ['steelyard/v1/steelyard.proto', 'grpc/health/v1/health.proto'].map((file) =>
    join(PACKAGE_ROOT, 'proto', file),
  ),
);

export const DEFINITION: PackageDefinition = fromJSON(root.toJSON(), {
  longs: Number,
  enums: String,
  defaults: true,
});

export const serviceOf = (name: string): ServiceDefinition => DEFINITION[name] as ServiceDefinition;

/** The request and response of each call that has one of each. */
export interface UnaryCalls {
  FindMissingFiles: [api.FindMissingFilesRequest, api.FindMissingFilesResponse];
  SubmitJob: [api.SubmitJobRequest, api.SubmitJobResponse];
  GetJob: [api.GetJobRequest, api.GetJobResponse];
  ListJobs: [api.ListJobsRequest, api.ListJobsResponse];
  CancelJob: [api.CancelJobRequest, api.CancelJobResponse];
  DeleteJob: [api.DeleteJobRequest, api.DeleteJobResponse];
  CalculateHousehold: [api.CalculateHouseholdRequest, api.CalculateHouseholdResponse];
  ListResults: [api.ListResultsRequest, api.ListResultsResponse];
}

export interface StreamingCalls {
  WatchJob: [api.WatchJobRequest, api.WatchJobResponse];
  DownloadFile: [api.DownloadFileRequest, api.DownloadFileResponse];
}
