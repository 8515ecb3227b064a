import { checkLimit } from '../../../common/limits.js';
import type { FindMissingFilesRequest, FindMissingFilesResponse } from '../../api/generated.js';
import { checkSha256 } from '../../tree.js';
import { mapFew } from '../../waiting.js';
import type { Unary } from './calls.js';

export const findMissingFiles: Unary<FindMissingFilesRequest, FindMissingFilesResponse> = async (
  { uploads },
  request,
  signal,
) => {
  const hashes = [...new Set(request.sha256)];
  checkLimit('jobFiles', hashes.length);
  hashes.forEach(checkSha256);
  const found = await mapFew(hashes, (hash) => uploads.has(hash, signal));
  return { sha256: hashes.filter((_, at) => !found[at]) };
};
