import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { PACKAGE_ROOT, VERSION } from '../../lib/common/paths.js';
import { parseJob } from '../../lib/job/read-job.js';

const read = (path: string) => readFileSync(join(PACKAGE_ROOT, path), 'utf8');

it("has the national job's targets for North Carolina in the one-state job", () => {
  const [header, ...rows] = read('jobs/us-2024/targets.csv').trim().split('\n');
  expect(read('jobs/north-carolina/targets.csv').trim().split('\n')).toEqual([
    header,
    ...rows.filter((row) => row.split(',')[1].startsWith('NC')),
  ]);
});

it('has a GPU job that differs from the national one only in its device', () => {
  const national = parse(read('jobs/us-2024/job.yaml'));
  expect(parseJob(parse(read('jobs/us-2024-gpu/job.yaml')))).toEqual(
    parseJob({
      ...national,
      survey: '../us-2024/survey',
      targets: '../us-2024/targets.csv',
      fit: { ...national.fit, backend: 'tensorflow', device: 'cuda' },
    }),
  );
});

it('gives the chart and the images the version of the package', () => {
  expect(parse(read('helm/steelyard/Chart.yaml'))).toMatchObject({ version: VERSION, appVersion: VERSION });
  expect(read('deploy/Containerfile.cuda')).toContain(`ARG CPU_IMAGE=steelyard:${VERSION}\n`);
});
