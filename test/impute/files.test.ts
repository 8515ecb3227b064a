import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Table, tableFromIPC, tableToIPC, makeVector } from 'apache-arrow';
import { expect, it } from 'vitest';
import { imputeFiles, type ImputeFilesOptions } from '../../lib/job/impute-files.js';
import { arrowToColumns } from '../../lib/tables/arrow.js';
import { steelyard } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { plain, refusal } from '../support/tables.js';

const DONOR = `Age,Rent,junk\n${'20,100.5,1\n70,-3,NaN\n'.repeat(30)}`;

async function impute(
  content: string | Uint8Array,
  name = 'out.csv',
  options: Partial<ImputeFilesOptions> = {},
) {
  const folder = scratch({ 'donor.csv': DONOR, recipient: content });
  const [donor, recipient, out] = ['donor.csv', 'recipient', name].map((file) => join(folder, file));
  const result = await imputeFiles({
    donor,
    recipient,
    out,
    predictors: ['AGE'],
    variables: ['Rent'],
    ...options,
  });
  return { ...result, bytes: readFileSync(out), text: readFileSync(out, 'utf8') };
}

it("writes the recipient's cells and headings back as they came", async () => {
  const rows = [
    ',Person ID,age,Note,Owed,Flag',
    '0,007,20,"a, ""b""\nc",-$5,TRUE',
    '1,12345678901234567890,70,NA,1.50,',
  ];
  const { text } = await impute(`A title\n${rows.join('\r\n')}\r\n\r\n`);
  expect(text).toBe(`${rows[0]},Rent\n${rows[1]},100.5\n${rows[2]},-3\n`);
});

it('keeps a semicolon file and its decimal comma, through gzip', async () => {
  const { bytes } = await impute(gzipSync('age;share\n20;-0,25\n'), 'new/out.csv.gz');
  expect(String(gunzipSync(bytes))).toBe('age;share;Rent\n20;-0,25;100,5\n');
});

it('keeps a formula from running', async () => {
  expect((await impute('age,note\n20,=1+1\n')).text).toBe("age,note,Rent\n20,'=1+1,100.5\n");
});

it('keeps Arrow types, and exact ids across formats', async () => {
  const id = 2n ** 60n + 1n;
  const source = tableToIPC(
    new Table({ Key: makeVector(BigInt64Array.of(id)), age: makeVector(Int8Array.of(70)) }),
    'file',
  );
  expect(
    tableFromIPC((await impute(source, 'out.arrow')).bytes)
      .get(0)!
      .toJSON(),
  ).toEqual({ Key: id, age: 70, Rent: -3 });
  expect((await impute(source)).text).toBe(`key,age,Rent\n${id},70,-3\n`);
  const parquet = await impute('zip,age\n02134,20\n', 'out.parquet');
  const { bytes } = await impute(parquet.bytes, 'out.arrow');
  expect(plain(arrowToColumns(bytes, 'out'))).toEqual({ zip: ['02134'], age: [20], Rent: [100.5] });
});

it('replaces a column of the same name with a warning, and adds quantiles beside it', async () => {
  const { text, warnings } = await impute('rent,age\n1,70\n');
  expect(text).toBe('Rent,age\n-3,70\n');
  expect(warnings).toEqual([expect.stringContaining('has a column rent')]);
  expect((await impute('rent,age\n1,70\n', 'out.csv', { quantiles: [0.5, 0.025] })).text).toBe(
    'rent,age,Rent_q2.5,Rent_q50\n1,70,-3,-3\n',
  );
});

it('refuses to write over an input, or in an unknown format', async () => {
  expect(await refusal(impute('age\n1\n', 'donor.csv'))).toMatch(/one of the inputs/);
  expect(await refusal(impute('age\n1\n', 'out.xlsx'))).toMatch(/must end in/);
  expect(await refusal(impute('agee\n1\n'))).toMatch(/no column "age"; did you mean "agee"/);
});

it('runs as a command, and leaves nothing after bad input', async () => {
  const folder = scratch({ 'donor.csv': DONOR, 'good.csv': 'id,age\n1,20\n', 'bad.csv': 'id,age\n1,\n' });
  const run = (name: string, ...flags: string[]) =>
    steelyard(
      ...['impute', '--donor', join(folder, 'donor.csv'), '--recipient', join(folder, `${name}.csv`)],
      ...['--predictors', 'age', '--variables', 'rent', '--out', join(folder, `${name}-out.csv`), ...flags],
    );
  const [good, bad] = await Promise.all([run('good', '--compare'), run('bad')]);
  expect(good.stdout).toMatch(/^variable +method +quantile_loss\n(rent +\w+ +[\d.e-]+\n){3}/);
  expect(readFileSync(join(folder, 'good-out.csv'), 'utf8')).toBe('id,age,rent\n1,20,100.5\n');
  expect(bad).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('line 2, column age: the cell is blank'),
  });
  expect(existsSync(join(folder, 'bad-out.csv'))).toBe(false);
});
