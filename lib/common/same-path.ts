import { realpath } from 'node:fs/promises';
import { ignoring } from './claim.js';

/** Whether a path exists and leads, through any links, to the same place as one of the others. */
export async function isAmong(path: string, others: readonly string[]): Promise<boolean> {
  const [real, ...reals] = await Promise.all(
    [path, ...others].map((each) => realpath(each).catch(ignoring('ENOENT', 'ENOTDIR'))),
  );
  return real !== undefined && reals.includes(real);
}
