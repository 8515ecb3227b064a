import { randomBytes } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import { codeOf, InputError } from '../../../common/errors.js';
import { formatCount, formatPlural } from '../../../common/format.js';
import { sha256 } from '../../../common/hash.js';
import { checkLimit } from '../../../common/limits.js';
import type { SubmitJobRequest, SubmitJobResponse } from '../../api/generated.js';
import { Home, saveObject } from '../../nats/home.js';
import { LostDataError } from '../../nats/objects.js';
import type { JobState } from '../../state.js';
import { checkSha256, checkTreePath } from '../../tree.js';
import type { Context } from '../context.js';
import { RpcError, type Unary } from './calls.js';

const LONGEST_NAME = 200;
/** A job's files may add up to this many of the largest upload. */
const UPLOADS_IN_A_JOB = 5;

export const submitJob: Unary<SubmitJobRequest, SubmitJobResponse> = async (context, request, signal) => {
  const { board, notes, turns } = context;
  checkRequest(request);
  const { idempotencyKey: key, jobYaml, sets, folder } = request;
  const id = key ? sha256(key).slice(0, 16) : randomBytes(8).toString('hex');
  const files = request.files.map((file) => `${file.sha256} ${file.path}`).sort();
  const fingerprint = sha256(JSON.stringify([jobYaml, sets, folder, files]));

  const earlier = await board.get(id, signal);
  const { state, warnings } = earlier
    ? { state: earlier, warnings: [] }
    : await turns.prepare.take(() => prepareAndStore(context, { id, fingerprint }, request, signal));
  if (state.fingerprint !== fingerprint)
    throw new RpcError(
      status.ALREADY_EXISTS,
      `this idempotency key belongs to job ${id}, which is a different one`,
    );
  return { job: notes.describe(state), warnings };
};

function checkRequest({ files, folder }: SubmitJobRequest): void {
  checkLimit('jobFiles', files.length);
  if (folder !== '') checkTreePath(folder);
  const paths = new Set<string>();
  for (const { path, sha256: hash } of files) {
    checkTreePath(path);
    checkSha256(hash);
    if (paths.has(path)) throw new InputError('this file is listed twice', { file: path });
    paths.add(path);
  }
}

function checkRoom({ board, options }: Context): void {
  if (board.active().length < options.maxJobs) return;
  const why = `the coordinator's limit is ${formatPlural(options.maxJobs, 'unfinished job')}; wait for one, or cancel one`;
  throw new RpcError(status.RESOURCE_EXHAUSTED, why);
}

/** The job's state comes last. Until it is stored there is no job, and once it is, everything else is there. */
function prepareAndStore(
  context: Context,
  { id, fingerprint }: Pick<JobState, 'id' | 'fingerprint'>,
  request: SubmitJobRequest,
  signal: AbortSignal,
): Promise<{ state: JobState; warnings: string[] }> {
  const { broker, board, options, stopping } = context;
  checkRoom(context);
  return context.inScratch(async (scratch) => {
    const began = performance.now();
    const [tree, out] = [join(scratch, 'tree'), join(scratch, 'prepared')];
    await fetchTree(context, request, tree, signal);
    const jobFile = request.jobFile || 'job.yaml';
    const order = {
      jobYaml: request.jobYaml,
      sets: request.sets,
      folder: request.folder,
      jobFile,
      tree,
      out,
    };
    const manifest = await context.threads.use(signal, (thread) => thread('prepare', order));
    context.launcher.admit(manifest);

    const home = new Home(broker, `${id}-${randomBytes(4).toString('hex')}`);
    try {
      await home.create(options.replicas, options.leaseMs, signal);
      await home.putFolder('prepared', out, { manifest }, signal);
      checkRoom(context);
    } catch (error) {
      // If this fails too, a sweep will find the streams.
      void home.delete(stopping).catch(() => undefined);
      throw error;
    }
    const name = (request.name || jobFile).replace(/\p{Cc}/gu, ' ').slice(-LONGEST_NAME);
    const seconds = { read: Math.round(performance.now() - began) / 1000 };
    const state = await board.add(
      {
        ...{ id, name, home: home.name, fingerprint, stage: 'building', submittedAt: Date.now(), seconds },
        ...{ attempt: 0, seats: [], setbacks: 0 },
      },
      signal,
    );
    if (state.home === home.name) context.log.info({ job: id, name }, 'accepted a job');
    else await home.delete(stopping);
    return { state, warnings: [...manifest.warnings] };
  });
}

async function fetchTree(
  { uploads: { objects }, options }: Context,
  { files, folder }: SubmitJobRequest,
  tree: string,
  signal: AbortSignal,
): Promise<void> {
  const most = UPLOADS_IN_A_JOB * options.maxUploadBytes;
  const notUploaded = (path: string): RpcError =>
    new RpcError(status.FAILED_PRECONDITION, `${path} has not been uploaded`);
  let size = 0;
  for (const file of files) {
    const info = await objects.info(file.sha256, signal);
    if (!info) throw notUploaded(file.path);
    size += info.size;
  }
  if (size > most) {
    const why = `the job's files are past the coordinator's limit of ${formatCount(most / 2 ** 20)} MiB in all`;
    throw new RpcError(status.RESOURCE_EXHAUSTED, why);
  }

  const refuse = (path: string, error: unknown): never => {
    if (!['EEXIST', 'ENOTDIR', 'EISDIR', 'ENAMETOOLONG'].includes(codeOf(error) ?? '')) throw error;
    throw new InputError('this path is both a file and a folder, or has too long a name', { file: path });
  };
  await mkdir(join(tree, folder), { recursive: true }).catch((error: unknown) => refuse(folder, error));
  for (const { path, sha256: hash } of files) {
    await saveObject(objects, hash, tree, path, signal).catch(async (error: unknown) => {
      if (!(error instanceof LostDataError)) refuse(path, error);
      // So that the client is asked for it again.
      await objects.remove(hash, signal);
      throw notUploaded(path);
    });
  }
}
