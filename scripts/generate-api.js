// Writes the TypeScript types of proto/. With --check, fails if those in the checkout are out of date.
// With --baseline, also records proto/ as what later changes must stay compatible with, unless it breaks that.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { root, run } from './run.js';

const TYPES = join(root, 'lib/cluster/api/generated.ts');
const tool = (name) => join(root, 'node_modules/.bin', name);
const options = [
  'onlyTypes=true,outputServices=false,exportCommonSymbols=false,annotateFilesWithVersion=false',
  'stringEnums=true,enumsAsLiterals=true,unrecognizedEnum=false',
];

const out = mkdtempSync(join(tmpdir(), 'steelyard-api-'));
process.on('exit', () => rmSync(out, { recursive: true }));
const template = { version: 'v2', plugins: [{ local: tool('protoc-gen-ts_proto'), out, opt: options }] };
run(tool('buf'), ['generate', 'proto', '--path', 'proto/steelyard', '--template', JSON.stringify(template)]);
const generated = readFileSync(join(out, 'steelyard/v1/steelyard.ts'), 'utf8');
const types = await format(generated, {
  ...(await resolveConfig(TYPES)),
  filepath: TYPES,
});

if (!process.argv.includes('--check')) writeFileSync(TYPES, types);
else if (readFileSync(TYPES, 'utf8') !== types) {
  console.error('The API types are out of date: run npm run generate');
  process.exit(1);
}
if (process.argv.includes('--baseline')) {
  run(tool('buf'), ['breaking', 'proto', '--against', 'proto/baseline.json']);
  run(tool('buf'), ['build', 'proto', '--exclude-source-info', '--output', 'proto/baseline.json']);
}
