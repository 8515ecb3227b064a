/** Everything that Steelyard stores names its format and version, so a later release can still open it. */
import { z } from 'zod';
import { InputError, messageOf } from './errors.js';
import { writeFileAtomic } from './folder.js';
import { readTextFile } from './text.js';

export interface StoredFormat {
  readonly format: string;
  readonly version: number;
}

export function checkFormat(expected: StoredFormat, found: StoredFormat, file: string): void {
  if (found.format !== expected.format) {
    throw new InputError(`it is a ${found.format}, not a ${expected.format}`, { file });
  }
  if (found.version !== expected.version) {
    const reason = `it is a ${found.format} of version ${found.version}, and this Steelyard reads version ${expected.version}`;
    throw new InputError(found.version > expected.version ? `${reason}; upgrade Steelyard` : reason, {
      file,
    });
  }
}

export function formatStoredJson(stored: StoredFormat, content: object): string {
  return `${JSON.stringify({ ...stored, ...content }, null, 2)}\n`;
}

export function writeStoredJson(file: string, stored: StoredFormat, content: object): Promise<void> {
  return writeFileAtomic(file, formatStoredJson(stored, content));
}

export async function readStoredJson<T>(
  file: string,
  stored: StoredFormat,
  schema: z.ZodType<T>,
): Promise<T> {
  return parseStoredJson(await readTextFile(file, 'unpackedBytes'), file, stored, schema);
}

/** `file` names the text in errors. */
export function parseStoredJson<T>(
  text: string,
  file: string,
  stored: StoredFormat,
  schema: z.ZodType<T>,
): T {
  const parse = <Shape>(shape: z.ZodType<Shape>): Shape => {
    try {
      return shape.parse(JSON.parse(text));
    } catch (cause) {
      const why =
        cause instanceof z.ZodError
          ? `${cause.issues[0].path.join('.')}: ${cause.issues[0].message}`
          : messageOf(cause);
      throw new InputError(`it is damaged, or not a ${stored.format} (${why})`, { file }, { cause });
    }
  };
  checkFormat(stored, parse(z.object({ format: z.string(), version: z.number() })), file);
  return parse(schema);
}

/** Whether a JSON file is of this format, in any version. */
export async function isStoredJson(file: string, { format }: StoredFormat): Promise<boolean> {
  try {
    return (
      (JSON.parse(await readTextFile(file, 'unpackedBytes')) as Partial<StoredFormat> | null)?.format ===
      format
    );
  } catch (error) {
    if (error instanceof InputError || error instanceof SyntaxError) return false;
    throw error;
  }
}
