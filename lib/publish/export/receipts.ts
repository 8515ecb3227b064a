/** Which files an unfinished export has written, so that it can go on. */
import { appendFileSync } from 'node:fs';
import { mkdir, readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ignoring } from '../../common/claim.js';
import { InputError } from '../../common/errors.js';
import { writeFileAtomic } from '../../common/folder.js';
import { sha256 } from '../../common/hash.js';
import { VERSION } from '../../common/paths.js';
import { areaEntrySchema, whyChanged, type AreaEntry } from './manifest.js';

const NAME = 'receipts.jsonl';

/** A line that says what is being exported, then a line for each finished area. */
export class Receipts {
  private constructor(
    private readonly file: string,
    /** The areas whose files are still as an earlier attempt wrote them. */
    readonly finished: readonly AreaEntry[],
  ) {}

  static async open(
    folder: string,
    request: Readonly<Record<'run' | 'format' | 'areas', unknown>>,
  ): Promise<Receipts> {
    const file = join(folder, NAME);
    const asked = Object.entries({ ...request, version: VERSION }).map(
      ([key, value]) => `${key}=${sha256(JSON.stringify(value))}`,
    );
    // What follows the last line end is empty, or was cut short.
    const [header, ...lines] =
      (await readFile(file, 'utf8').catch(ignoring('ENOENT')))?.split('\n').slice(0, -1) ?? [];
    const changed = asked
      .filter((part) => header && !header.includes(part))
      .map((part) => part.split('=')[0]);
    if (changed.length > 0) {
      throw new InputError(
        `cannot resume, because the export was begun with a different choice of ${changed.join(' and ')}; ` +
          'pass --overwrite without --resume to start again',
      );
    }
    const finished: AreaEntry[] = [];
    for (const entry of lines.flatMap(parseReceipt)) {
      const changes = await Promise.all(entry.files.map((own) => whyChanged(folder, own)));
      if (!changes.some(Boolean)) finished.push(entry);
    }
    await mkdir(folder, { recursive: true });
    // With no receipts to vouch for them, files of an earlier attempt are not trusted.
    if (!header)
      for (const name of await readdir(folder))
        if (!name.startsWith('.')) await rm(join(folder, name), { recursive: true });
    await writeFileAtomic(
      file,
      [asked.join(' '), ...finished.map((entry) => JSON.stringify(entry)), ''].join('\n'),
    );
    return new Receipts(file, finished);
  }

  add(entry: AreaEntry): void {
    appendFileSync(this.file, `${JSON.stringify(entry)}\n`);
  }

  close(): Promise<void> {
    return rm(this.file);
  }
}

/** A power cut can garble a line, and that area is then written again. */
function parseReceipt(line: string): AreaEntry[] {
  try {
    return [areaEntrySchema.parse(JSON.parse(line))];
  } catch {
    return [];
  }
}
