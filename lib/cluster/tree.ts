/** Files by their paths in a tree, as a job is uploaded and a run downloaded. */
import { InputError } from '../common/errors.js';

export const SHA256 = /^[0-9a-f]{64}$/;
const LONGEST_PATH = 1000;

/** Refuses any path that could lead out of the folder that it is joined to. */
export function checkTreePath(path: string): void {
  const stays = path.split('/').every((name) => !['', '.', '..'].includes(name) && !/[\0\\]/.test(name));
  if (!stays || path.length > LONGEST_PATH) {
    throw new InputError(
      `${JSON.stringify(path.slice(0, 200))} is not a path in a tree of files: it must be relative, have "/" ` +
        `between names and no "." or "..", and be at most ${LONGEST_PATH} characters long`,
    );
  }
}

export function checkSha256(hash: string): void {
  if (!SHA256.test(hash))
    throw new InputError(`${JSON.stringify(hash.slice(0, 80))} is not a SHA-256 in lower-case hexadecimal`);
}
