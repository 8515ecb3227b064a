/** Everything that NATS holds for one job besides its state: a work queue, chunks, and a bucket of objects. */
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir, readdir, stat } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { sha256File } from '../../common/hash.js';
import { checkFormat, type StoredFormat } from '../../common/stored.js';
import type { Manifest } from '../../job/prepare.js';
import type { Checkpoint, StoredFile } from '../state.js';
import { checkTreePath } from '../tree.js';
import { MESSAGE_BYTES, type Broker } from './broker.js';
import { ChunkStream } from './chunks.js';
import { Objects } from './objects.js';
import { TaskQueue } from './tasks.js';

const FOLDER_FORMAT = { format: 'steelyard-cluster-folder', version: 1 } as const;
const HOME_STREAM = /^(?:steelyard-tasks|steelyard-chunks|OBJ_steelyard-job)-([0-9a-f]{16}-[0-9a-f]+)$/;

/** The folders that a job stores, each as a list of files that are named by their content. */
interface Folders {
  readonly prepared: { readonly manifest: Manifest };
  readonly run: object;
}
export type Listing<Name extends keyof Folders> = Folders[Name] & { readonly files: readonly StoredFile[] };

export const fileName = (sha256: string): string => `files/${sha256}`;
export const fitName = (attempt: number, shard: number): string => `fits/${attempt}/${shard}`;
export const checkpointName = ({ attempt, step }: Checkpoint, shard: number): string =>
  `checkpoints/${step}/${attempt}/${shard}`;

export class Home {
  readonly tasks: TaskQueue;
  readonly chunks: ChunkStream;
  readonly objects: Objects;

  constructor(
    private readonly broker: Broker,
    readonly name: string,
  ) {
    this.tasks = new TaskQueue(broker, name);
    this.chunks = new ChunkStream(broker, name);
    this.objects = new Objects(broker, `steelyard-job-${name}`);
  }

  /** The homes that have a stream older than `before`. */
  static async madeBefore(broker: Broker, before: number, signal: AbortSignal): Promise<Set<string>> {
    const list = async (): Promise<Set<string>> => {
      const homes = new Set<string>();
      for await (const { config, created } of broker.manager.streams.list()) {
        const home = HOME_STREAM.exec(config.name)?.[1];
        if (home && Date.parse(created) < before) homes.add(home);
      }
      return homes;
    };
    return broker.persist(list, signal);
  }

  async create(replicas: number, leaseMs: number, signal: AbortSignal): Promise<void> {
    await this.broker.addStream(this.objects.config(replicas), signal);
    await this.chunks.create(replicas, signal);
    await this.tasks.create(replicas, leaseMs, signal);
  }

  async delete(signal: AbortSignal): Promise<void> {
    for (const { stream } of [this.tasks, this.chunks, this.objects])
      await this.broker.deleteStream(stream, signal);
  }

  async keepOnlyRun(signal: AbortSignal): Promise<void> {
    for (const { stream } of [this.tasks, this.chunks]) await this.broker.deleteStream(stream, signal);
    const { files } = await this.listing('run', signal);
    await this.objects.keepOnly(['run', ...files.map(({ sha256 }) => fileName(sha256))], signal);
  }

  async removeCheckpointsBefore(step: number, signal: AbortSignal): Promise<void> {
    for (const name of await this.objects.names(signal)) {
      const [kind, saved] = name.split('/');
      if (kind === 'checkpoints' && Number(saved) < step) await this.objects.remove(name, signal);
    }
  }

  /** The list comes last, so whichever one is stored first is whole. */
  async putFolder<Name extends keyof Folders>(
    name: Name,
    folder: string,
    details: Folders[Name],
    signal: AbortSignal,
  ): Promise<void> {
    const files: StoredFile[] = [];
    for (const entry of await readdir(folder, { recursive: true, withFileTypes: true })) {
      if (!entry.isFile()) continue;
      const file = join(entry.parentPath, entry.name);
      const sha256 = await sha256File(file);
      if (!(await this.objects.info(fileName(sha256), signal)))
        await this.objects.put(
          fileName(sha256),
          createReadStream(file, { highWaterMark: MESSAGE_BYTES }),
          signal,
        );
      files.push({
        path: relative(folder, file).split(sep).join('/'),
        sha256,
        size: (await stat(file)).size,
      });
    }
    files.sort((a, b) => (a.path < b.path ? -1 : 1));
    await this.objects.put(
      name,
      [Buffer.from(JSON.stringify({ ...FOLDER_FORMAT, ...details, files }))],
      signal,
    );
  }

  async listing<Name extends keyof Folders>(name: Name, signal: AbortSignal): Promise<Listing<Name>> {
    const text = new TextDecoder().decode(await this.objects.get(name, signal));
    const listing = JSON.parse(text) as Listing<Name> & StoredFormat;
    checkFormat(FOLDER_FORMAT, listing, `the ${name} folder of ${this.name}`);
    return listing;
  }

  /** Writes the prepared job's inputs into a folder. */
  async fetchPrepared(
    folder: string,
    signal: AbortSignal,
    wanted = (_path: string) => true,
  ): Promise<Manifest> {
    const { files, manifest } = await this.listing('prepared', signal);
    for (const { path, sha256 } of files)
      if (wanted(path)) await saveObject(this.objects, fileName(sha256), folder, path, signal);
    return manifest;
  }
}

export async function saveObject(
  objects: Objects,
  name: string,
  folder: string,
  path: string,
  signal: AbortSignal,
): Promise<void> {
  checkTreePath(path);
  const file = join(folder, path);
  await mkdir(dirname(file), { recursive: true });
  await pipeline(objects.read(name, signal), createWriteStream(file));
}
