/** What must hold of releases wherever they are kept. */
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { sha256 } from '../../lib/common/hash.js';
import { exportRun, validateExport } from '../../lib/job/local/export.js';
import {
  currentRelease,
  promoteRelease,
  rollBackRelease,
  stageRelease,
  type Destination,
} from '../../lib/publish/release/promote.js';
import { scratch } from '../support/files.js';
import { hashesIn, rhodeIsland } from './support.js';

let made: Promise<string[]> | undefined;

/** Copies of two different exports that passed validation. */
export async function validatedExports(): Promise<string[]> {
  made ??= rhodeIsland().then(async ({ runFolder, out }) => {
    for (const format of ['h5', 'csv'] as const) {
      await exportRun(runFolder, { out: out(format), format });
      await validateExport(out(format));
    }
    return [out('h5'), out('csv')];
  });
  return (await made).map((source) => {
    const copy = join(scratch(), 'export');
    cpSync(source, copy, { recursive: true });
    return copy;
  });
}

/** Reaches a new, empty destination without Steelyard's help. */
export interface Shelf {
  destination: Destination;
  get(path: string): Promise<Buffer | undefined>;
  put(path: string, text: string): Promise<unknown>;
}

export function releaseTests(newShelf: () => Shelf) {
  const setUp = async () => {
    const [[first, second], shelf] = [await validatedExports(), newShelf()];
    const { destination } = shelf;
    await promoteRelease(await stageRelease(first, { ...destination, name: 'v1' }), destination);
    return { first, second, ...shelf, current: async () => (await currentRelease(destination))?.release };
  };

  it('stages, promotes and rolls back, with a manifest of hashes and provenance', async () => {
    const { first, second, destination, get, current } = await setUp();
    const text = (await get('releases/v1/release.json'))!;
    const manifest = JSON.parse(text.toString());
    expect(manifest).toMatchObject({
      run: { job: { year: 2024 }, inputs: { 'targets.csv': expect.any(String) } },
      validation: { passed: true },
    });
    const stored: Record<string, string> = {};
    for (const { path } of manifest.files) stored[path] = sha256((await get(`releases/v1/${path}`))!);
    expect(stored).toEqual(hashesIn(first));
    expect(JSON.parse((await get('current.json'))!.toString())).toMatchObject({
      path: 'releases/v1',
      manifest_sha256: sha256(text),
    });

    const name = await stageRelease(second, destination);
    expect(await current()).toBe('v1');
    await promoteRelease(name, destination);
    expect(await promoteRelease(name, destination)).toMatchObject({ release: name, earlier: ['v1'] });
    expect(await rollBackRelease(destination)).toMatchObject({ release: 'v1', earlier: [] });
    await expect(rollBackRelease(destination)).rejects.toThrow(/no earlier release/);
    expect(await current()).toBe('v1');
  });

  it('never changes a release, nor promotes one that is damaged or half staged', async () => {
    const { second, destination, put, current } = await setUp();
    await expect(stageRelease(second, { ...destination, name: 'v1' })).rejects.toThrow(
      /belongs to another export/,
    );
    const stop = new AbortController();
    const halfway = {
      signal: stop.signal,
      onProgress: ({ done }: { done: number }) => done === 3 && stop.abort(),
    };
    await expect(stageRelease(second, { ...destination, name: 'v2', ...halfway })).rejects.toThrow(
      /interrupted/,
    );
    await expect(promoteRelease('v2', destination)).rejects.toThrow(/staged in full/);
    await stageRelease(second, { ...destination, name: 'v2' });
    await put('releases/v2/states/RI/person.csv', 'other');
    await expect(promoteRelease('v2', destination)).rejects.toThrow(/person.csv is missing or has changed/);
    expect(await current()).toBe('v1');
  });

  it('loses no promotion that it reports, when two come at once', async () => {
    const { second, destination } = await setUp();
    const names = ['a', 'b'];
    for (const name of names) await stageRelease(second, { ...destination, name });
    const outcomes = await Promise.allSettled(names.map((name) => promoteRelease(name, destination)));
    const { release, earlier } = (await currentRelease(destination))!;
    expect([release, ...earlier].sort()).toEqual([
      ...names.filter((_, at) => outcomes[at].status === 'fulfilled'),
      'v1',
    ]);
  });
}
