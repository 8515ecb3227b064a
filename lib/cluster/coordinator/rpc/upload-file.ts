import { createHash } from 'node:crypto';
import { status } from '@grpc/grpc-js';
import { InputError } from '../../../common/errors.js';
import { formatCount } from '../../../common/format.js';
import type { UploadFileRequest, UploadFileResponse } from '../../api/generated.js';
import { checkSha256 } from '../../tree.js';
import { RpcError, type Unary } from './calls.js';

export const uploadFile: Unary<AsyncIterator<UploadFileRequest>, UploadFileResponse> = async (
  { uploads, options },
  messages,
  signal,
) => {
  const first = await messages.next();
  if (first.done) throw new InputError('an upload needs at least one message');
  const { sha256, size: declared } = first.value;
  checkSha256(sha256);
  const checkSize = (size: number): void => {
    if (size <= options.maxUploadBytes) return;
    const most = formatCount(options.maxUploadBytes / 2 ** 20);
    throw new RpcError(status.RESOURCE_EXHAUSTED, `this file is past the coordinator's limit of ${most} MiB`);
  };
  checkSize(declared);

  async function* checked(): AsyncGenerator<Uint8Array> {
    const hash = createHash('sha256');
    let size = 0;
    for (let message = first; !message.done; message = await messages.next()) {
      const { data } = message.value;
      checkSize((size += data.length));
      hash.update(data);
      yield data;
    }
    const found = hash.digest('hex');
    if (found !== sha256) throw new InputError(`the content's SHA-256 is ${found}, and not ${sha256}`);
  }
  return { sha256, size: await uploads.put(sha256, checked(), signal) };
};
