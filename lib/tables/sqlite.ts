import { existsSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sqlite from 'node-sqlite3-wasm';
import { InputError, messageOf } from '../common/errors.js';
import { readBytes } from '../common/text.js';

export type SqlRow = Readonly<Record<string, number | bigint | string | Uint8Array | null | undefined>>;

/** The rows of some tables. They are read from a copy, because even a reader makes a lock beside the file. */
export async function readSqliteTables(file: string, names: readonly string[]): Promise<SqlRow[][]> {
  const folder = await mkdtemp(join(tmpdir(), 'steelyard-'));
  try {
    const copy = join(folder, 'copy.db');
    for (const suffix of ['', '-wal', '-journal']) {
      if (existsSync(file + suffix))
        await writeFile(copy + suffix, await readBytes(file + suffix, 'unpackedBytes'));
    }
    return query(copy, names, file);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function query(copy: string, names: readonly string[], file: string): SqlRow[][] {
  const database = new sqlite.Database(copy);
  try {
    // This build can read a write-ahead log only under an exclusive lock.
    database.exec('PRAGMA locking_mode = EXCLUSIVE');
    const tables = database
      .all("SELECT name FROM sqlite_master WHERE type = 'table'")
      .map(({ name }) => name);
    return names.map((name) => {
      if (!tables.includes(name)) throw new InputError(`this database has no table "${name}"`, { file });
      return database.all(`SELECT * FROM "${name}"`) as SqlRow[];
    });
  } catch (cause) {
    if (cause instanceof InputError) throw cause;
    throw new InputError(
      `this SQLite database is damaged or cut short (${messageOf(cause)})`,
      { file },
      { cause },
    );
  } finally {
    database.close();
  }
}
