/** The files that say what a release holds, and which release is current. */
import { z } from 'zod';
import { GateError, InputError } from '../../common/errors.js';
import { sha256 } from '../../common/hash.js';
import { formatStoredJson, parseStoredJson } from '../../common/stored.js';
import { fileEntrySchema } from '../export/manifest.js';
import type { Marked, ReleaseStore } from './store.js';

export const RELEASE_FORMAT = { format: 'steelyard-release', version: 1 } as const;
const CURRENT_FORMAT = { format: 'steelyard-current-release', version: 1 } as const;
const CURRENT = 'current.json';
export const RELEASE_MANIFEST = 'release.json';

const NAME = /^[A-Za-z0-9][\w.-]{0,99}$/;
const nameSchema = z.string().regex(NAME);

const releaseSchema = z.object({
  files: z.array(fileEntrySchema.extend({ path: z.string().regex(/^\w[\w.-]*(\/\w[\w.-]*)*$/) })),
});

const currentSchema = z.object({
  release: nameSchema,
  /** The release's folder, from the destination. */
  path: z.string(),
  manifest_sha256: z.string(),
  since: z.string(),
  /** What rolling back returns to, latest first. */
  earlier: z.array(nameSchema),
});
export type CurrentRelease = z.output<typeof currentSchema>;

export function releasePath(name: string, file?: string): string {
  if (!NAME.test(name)) {
    throw new InputError(
      `${JSON.stringify(name)} cannot name a release: use up to 100 letters, digits, ".", "_" and "-", beginning with a letter or digit`,
    );
  }
  return file === undefined ? `releases/${name}` : `releases/${name}/${file}`;
}

export async function readCurrent(store: ReleaseStore): Promise<{ seen?: Marked; current?: CurrentRelease }> {
  const seen = await store.read(CURRENT);
  return {
    seen,
    current: seen && parseStoredJson(seen.text, store.describe(CURRENT), CURRENT_FORMAT, currentSchema),
  };
}

/** Checks every file of a staged release, then makes it current in one write. */
export async function switchTo(
  store: ReleaseStore,
  release: string,
  earlier: readonly string[],
  seen: Marked | undefined,
): Promise<CurrentRelease> {
  const path = releasePath(release, RELEASE_MANIFEST);
  const manifest = await store.read(path);
  if (!manifest)
    throw new InputError(`no release named ${release} has been staged in full`, { file: store.describe() });
  for (const entry of parseStoredJson(manifest.text, store.describe(path), RELEASE_FORMAT, releaseSchema)
    .files) {
    const file = releasePath(release, entry.path);
    if (!(await store.holds(file, entry)))
      throw new GateError(
        `${store.describe(file)} is missing or has changed, so ${release} is not made current`,
      );
  }
  const current = {
    release,
    path: releasePath(release),
    manifest_sha256: sha256(manifest.text),
    since: new Date().toISOString(),
    earlier: [...earlier],
  };
  if (await store.swap(CURRENT, formatStoredJson(CURRENT_FORMAT, current), seen)) return current;
  throw new InputError(
    `someone else has just changed the current release, so ${release} is staged but not current`,
    {
      file: store.describe(),
    },
  );
}
