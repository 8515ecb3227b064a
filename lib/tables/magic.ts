import { open, stat } from 'node:fs/promises';
import { fileFault } from '../common/text.js';

/** Whether a file begins with these bytes, given in Latin-1. A pipe is never read, as that would use it up. */
export async function beginsWith(file: string, magic: string): Promise<boolean> {
  try {
    if (!(await stat(file)).isFile()) return false;
    const handle = await open(file);
    const { buffer } = await handle.read(Buffer.alloc(magic.length)).finally(() => handle.close());
    return buffer.toString('latin1') === magic;
  } catch (error) {
    throw fileFault(error, file);
  }
}
