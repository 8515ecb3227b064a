/** Samples as folders, and what is asked of any run that is made from one. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { scratch } from '../support/files.js';
import { readRows } from '../support/jobs.js';
import { readSample } from './archive.js';

/** Gives the paths in a fresh copy. */
export function unpack(sample: string): (path: string) => string {
  const folder = scratch(readSample(sample));
  return (path) => join(folder, path);
}

export const json = (file: string) => JSON.parse(readFileSync(file, 'utf8'));

/** The start estimates add up every entry of the matrix, and owe nothing to the fit. */
export async function expectSameMatrix(run: string, expected: string): Promise<void> {
  const [rows, stored] = [
    await readRows(run, 'diagnostics.csv'),
    await readRows(expected, 'diagnostics.csv'),
  ];
  expect(
    rows.map((row, t) => [row.target, row.true_value, row.start_estimate / stored[t].start_estimate]),
  ).toEqual(stored.map((row) => [row.target, row.true_value, expect.closeTo(1, 6)]));
  expect(await readRows(run, 'weights.csv')).toHaveLength(json(join(run, 'run.json')).job.fit.records);
}

/** Each target's estimate, if that epoch was logged. */
export async function logAt(folder: string, epoch: number): Promise<number[]> {
  const rows = await readRows(folder, 'calibration_log.csv');
  return rows.filter((row) => row.epoch === epoch).map((row) => row.estimate);
}
