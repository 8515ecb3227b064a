import { status } from '@grpc/grpc-js';
import type { DownloadFileRequest, DownloadFileResponse } from '../../api/generated.js';
import { fileName } from '../../nats/home.js';
import { checkSha256 } from '../../tree.js';
import { RpcError, type Rpc } from './calls.js';
import { resultsOf } from './list-results.js';

export const downloadFile: Rpc<DownloadFileRequest, AsyncIterable<DownloadFileResponse>> = async function* (
  context,
  { id, sha256, offset },
  signal,
) {
  const { home, files } = await resultsOf(context, id, signal);
  checkSha256(sha256);
  const file = files.find((listed) => listed.sha256 === sha256);
  if (!file) throw new RpcError(status.NOT_FOUND, `the run of job ${id} has no file with this SHA-256`);
  if (offset > file.size) throw new RpcError(status.OUT_OF_RANGE, `${file.path} has only ${file.size} bytes`);
  let at = 0;
  for await (const chunk of home.objects.read(fileName(sha256), signal)) {
    if (at + chunk.length > offset) yield { data: chunk.subarray(Math.max(offset - at, 0)) };
    at += chunk.length;
  }
};
