import { open, stat } from 'node:fs/promises';
import { total } from './arrays.js';
import { checkLimit } from './limits.js';
import { fileFault } from './text.js';

/** Any typed array can be a view of a file that starts at a multiple of this. */
const ALIGNMENT = 8;

/** Reads one set of files after another into the same memory, so that none waits to be collected. */
export class FileBuffer {
  private bytes = new Uint8Array(0);

  /** The contents are good until the next call. */
  async read(files: readonly string[]): Promise<Uint8Array[]> {
    const sizes = await Promise.all(files.map(sizeOf));
    const rooms = sizes.map((size) => ALIGNMENT * Math.ceil(size / ALIGNMENT));
    if (total(rooms) > this.bytes.length) {
      this.release();
      this.bytes = new Uint8Array(total(rooms));
    }
    const contents: Uint8Array[] = [];
    for (let i = 0, start = 0; i < files.length; start += rooms[i++])
      contents.push(await readInto(this.bytes.subarray(start, start + sizes[i]), files[i]));
    return contents;
  }

  /** Handing the memory to a new object that nobody keeps frees it now, and not at the next full collection. */
  release(): void {
    structuredClone(undefined, { transfer: [this.bytes.buffer] });
    this.bytes = new Uint8Array(0);
  }
}

async function sizeOf(file: string): Promise<number> {
  const { size } = await stat(file).catch((error: unknown) => {
    throw fileFault(error, file);
  });
  checkLimit('unpackedBytes', size, { file });
  return size;
}

async function readInto(room: Uint8Array, file: string): Promise<Uint8Array> {
  try {
    const handle = await open(file);
    try {
      let filled = 0;
      while (filled < room.length) {
        const { bytesRead } = await handle.read(room, filled, room.length - filled);
        if (bytesRead === 0) break;
        filled += bytesRead;
      }
      return room.subarray(0, filled);
    } finally {
      await handle.close();
    }
  } catch (error) {
    throw fileFault(error, file);
  }
}
