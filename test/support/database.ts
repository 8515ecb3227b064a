import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sqlite from 'node-sqlite3-wasm';
import { scratch } from './files.js';

export interface DatabaseRow {
  variable: string;
  /** Each as `variable operation value`. Rows with the same ones share a stratum. */
  where?: string[];
  value: number | null;
  period?: number;
  reform?: number;
  active?: boolean;
}

/** The bytes of a policy_data.db. Target ids count from 1. */
export function policyDatabase(rows: DatabaseRow[], setUp = ''): Uint8Array {
  const file = join(scratch(), 'policy_data.db');
  const database = new sqlite.Database(file);
  database.exec(`${setUp}; BEGIN;
    CREATE TABLE strata (stratum_id INTEGER PRIMARY KEY);
    CREATE TABLE stratum_constraints (stratum_id INTEGER, constraint_variable TEXT, operation TEXT, value TEXT);
    CREATE TABLE targets (target_id INTEGER PRIMARY KEY, variable TEXT, period INTEGER, stratum_id INTEGER,
      reform_id INTEGER, value FLOAT, active BOOLEAN)`);
  const strata: string[] = [];
  for (const { variable, where = [], value, period = 2024, reform = 0, active = true } of rows) {
    if (!strata.includes(where.join())) {
      const id = strata.push(where.join());
      database.run('INSERT INTO strata VALUES (?)', id);
      for (const text of where)
        database.run('INSERT INTO stratum_constraints VALUES (?, ?, ?, ?)', [id, ...text.split(' ')]);
    }
    const stratum = strata.indexOf(where.join()) + 1;
    database.run('INSERT INTO targets VALUES (NULL, ?, ?, ?, ?, ?, ?)', [
      variable,
      period,
      stratum,
      reform,
      value,
      active,
    ]);
  }
  database.exec('COMMIT');
  database.close();
  return readFileSync(file);
}
