/** The typed client of a coordinator. The commands use nothing else. */
import { createHash, randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { status } from '@grpc/grpc-js';
import { InputError, SteelyardError } from '../../common/errors.js';
import { fileFault } from '../../common/text.js';
import type { Run } from '../../publish/run.js';
import type { HouseholdResponse } from '../../rules/household/calculate.js';
import type { DownloadFileRequest, File, Job, UploadFileRequest } from '../api/generated.js';
import { checkTreePath } from '../tree.js';
import { Connection, statusOf, type ClientOptions } from './connection.js';
import { intoRunFolder, type Destination } from './destination.js';
import { gatherJob, type LocalFile } from './gather.js';

const PIECE_BYTES = 960 * 1024;

export interface SubmitOptions {
  /** Changes to the job, each as `--set` takes it: `fit.epochs=50`. */
  readonly set?: readonly string[];
  /** A label for lists. Default: the job file's path. */
  readonly name?: string;
  /** Submitting again with the same key gives the same job. */
  readonly key?: string;
  /** Called for each file that the cluster does not have yet. */
  readonly onUpload?: (file: string) => void;
  /** Told of doubts about the inputs before the long work starts. */
  readonly onWarning?: (warning: string) => void;
}

export interface WaitOptions {
  /** Called with the job as it stands, and at each change. */
  readonly onChange?: (job: Job) => void;
}

export type DownloadOptions = Destination & WaitOptions;

/** A refusal is an `InputError`, and a failed job or a lost coordinator a `SteelyardError`. */
export class ClusterClient {
  private readonly connection: Connection;

  constructor(options: ClientOptions) {
    this.connection = new Connection(options);
  }

  /** Uploads what the job names, and returns once the cluster has checked and stored it. */
  async submit(jobFile: string, options: SubmitOptions = {}): Promise<Job> {
    const sets = [...(options.set ?? [])];
    const gathered = await gatherJob(jobFile, sets);
    // With a key, a submission whose answer was lost can be repeated.
    const request = {
      ...gathered,
      sets,
      name: options.name ?? '',
      idempotencyKey: options.key || randomUUID(),
    };
    for (let tries = 1; ; tries++) {
      await this.uploadMissing(gathered.files, options);
      try {
        const { job, warnings } = await this.connection.call('SubmitJob', request);
        for (const warning of warnings) options.onWarning?.(warning);
        return job as Job;
      } catch (error) {
        // An upload has gone since it was looked for.
        if (statusOf(error) !== status.FAILED_PRECONDITION || tries > gathered.files.length) throw error;
      }
    }
  }

  /** Answers a request in the form of PolicyEngine's household API. */
  async household(request: object): Promise<HouseholdResponse> {
    const { responseJson } = await this.connection.call('CalculateHousehold', {
      requestJson: JSON.stringify(request),
    });
    return JSON.parse(responseJson) as HouseholdResponse;
  }

  async get(id: string): Promise<Job> {
    return (await this.connection.call('GetJob', { id })).job as Job;
  }

  /** Newest first. */
  async *list(): AsyncGenerator<Job> {
    let pageToken = '';
    do {
      const page = await this.connection.call('ListJobs', { pageSize: 0, pageToken });
      yield* page.jobs;
      pageToken = page.nextPageToken;
    } while (pageToken !== '');
  }

  /** The job as it stands, and at each change until it has ended. It outlasts a dropped connection. */
  async *watch(id: string): AsyncGenerator<Job> {
    for await (const { job } of this.connection.stream('WatchJob', () => ({ id }))) yield job as Job;
  }

  /** Returns the job once it has succeeded, and throws its failure otherwise. */
  async wait(id: string, { onChange }: WaitOptions = {}): Promise<Job> {
    let last: Job | undefined;
    for await (last of this.watch(id)) onChange?.(last);
    if (last?.stage === 'JOB_STAGE_SUCCEEDED') return last;
    if (last?.failure?.badInput) throw new InputError(last.failure.message);
    throw new SteelyardError(
      last?.failure ? `job ${id} failed: ${last.failure.message}` : `job ${id} was cancelled`,
    );
  }

  async cancel(id: string): Promise<Job> {
    return (await this.connection.call('CancelJob', { id })).job as Job;
  }

  /** Only a job that has ended. */
  async delete(id: string): Promise<void> {
    await this.connection.call('DeleteJob', { id });
  }

  /** Waits for the job if need be, and writes the folder that `runJob` would have. */
  download(id: string, options: DownloadOptions): Promise<Run> {
    return intoRunFolder(options, (begin) => this.fetchRun(id, options, begin));
  }

  /** Submits, waits and downloads. A folder that cannot be written is refused before the job is submitted. */
  run(jobFile: string, options: SubmitOptions & DownloadOptions): Promise<Run> {
    return intoRunFolder(options, async (begin) =>
      this.fetchRun((await this.submit(jobFile, options)).id, options, begin),
    );
  }

  close(): void {
    this.connection.close();
  }

  private async uploadMissing(files: readonly LocalFile[], { onUpload }: SubmitOptions): Promise<void> {
    const missing = await this.connection.call('FindMissingFiles', {
      sha256: files.map(({ sha256 }) => sha256),
    });
    const wanted = new Set(missing.sha256);
    for (const file of files.filter(({ sha256 }) => wanted.delete(sha256))) {
      onUpload?.(file.local);
      await this.connection
        .upload(() => piecesOf(file))
        .catch((error: unknown) => {
          const unplaced = error instanceof InputError && error.place.file === undefined;
          throw unplaced ? new InputError(error.reason, { file: file.local }, { cause: error }) : error;
        });
    }
  }

  private async fetchRun(id: string, options: WaitOptions, begin: () => Promise<string>): Promise<void> {
    await this.wait(id, options);
    const { files } = await this.connection.call('ListResults', { id });
    const folder = await begin();
    for (const file of files) {
      checkTreePath(file.path);
      const local = join(folder, file.path);
      await mkdir(dirname(local), { recursive: true });
      await pipeline(this.contentOf(id, file), createWriteStream(local));
    }
  }

  private async *contentOf(id: string, { path, sha256 }: File): AsyncGenerator<Uint8Array> {
    const hash = createHash('sha256');
    let offset = 0;
    const rest = (): DownloadFileRequest => ({ id, sha256, offset });
    for await (const { data } of this.connection.stream('DownloadFile', rest)) {
      hash.update(data);
      offset += data.length;
      yield data;
    }
    if (hash.digest('hex') !== sha256)
      throw new SteelyardError(`${path} was damaged on its way from the cluster`);
  }
}

async function* piecesOf({ local, sha256, size }: LocalFile): AsyncGenerator<UploadFileRequest> {
  yield { sha256, size, data: new Uint8Array() };
  try {
    for await (const data of createReadStream(local, { highWaterMark: PIECE_BYTES }))
      yield { sha256: '', size: 0, data: data as Buffer };
  } catch (error) {
    throw fileFault(error, local);
  }
}
