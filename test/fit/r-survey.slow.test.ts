/** The dense weights against those of R's survey package, on the example's households. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { runJob } from '../../lib/job/local/run.js';
import { readSurvey } from '../../lib/survey/read.js';
import { householdWeights } from '../../lib/survey/survey.js';
import { installDebian } from '../support/debian.js';
import { EXAMPLE } from '../support/files.js';
import { householdJob } from '../support/jobs.js';

const SCRIPT = `
suppressMessages(library(survey))
arguments <- commandArgs(trailingOnly = TRUE)
design <- svydesign(ids = ~1, weights = ~household_weight, data = read.csv("survey/household.csv"))
fitted <- calibrate(design, ~ children + seniors + wages, population = read.csv("targets.csv")$value,
  calfun = arguments[1], bounds = as.numeric(arguments[2:3]), epsilon = 1e-12, maxit = 200)
writeLines(sprintf("%.17g", weights(fitted)))
`;

const rows: Record<string, number>[] = [];
let targets: string[];

beforeAll(async () => {
  await installDebian('r-cran-survey', 'r-cran-mass');
  const { survey } = await readSurvey(join(EXAMPLE, 'survey'));
  for (const household_weight of householdWeights(survey))
    rows.push({ household_weight, children: 0, seniors: 0, wages: 0 });
  const [age, wages] = ['age', 'employment_income'].map((name) => survey.person.columns.get(name)!.values);
  survey.person.household.forEach((household, person) => {
    rows[household].children += Number(age[person] < 18);
    rows[household].seniors += Number(age[person] >= 65);
    rows[household].wages += Math.min(wages[person], 5e5) / 1e5;
  });
  const total = (name: string) => rows.reduce((sum, row) => sum + row.household_weight * (row[name] ?? 1), 0);
  targets = Object.entries({ household_count: 1.05, children: 0.95, seniors: 1.2, wages: 1.04 }).map(
    ([name, factor]) => `${name},US,,${factor * total(name)}`,
  );
});

it.each([
  ['raking', undefined],
  ['linear', undefined],
  ['logit', [0.6, 1.6]],
  ['raking', [0.8, 1.3]],
  ['linear', [0.8, 1.3]],
])('gives the same %s weights, with limits %o', async (distance, limits) => {
  const { job, out, folder } = householdJob(rows, targets, {
    fit: { method: 'dense', distance, min_ratio: limits?.[0], max_ratio: limits?.[1] },
  });
  writeFileSync(join(folder, 'calibrate.R'), SCRIPT);
  const printed = execFileSync(
    'Rscript',
    ['calibrate.R', distance, ...(limits ?? ['-Inf', 'Inf']).map(String)],
    { cwd: folder, encoding: 'utf8' },
  );
  const expected = printed.trim().split('\n').map(Number);
  const { kept } = await runJob(job, { out: out() });
  expect(kept.weight).toHaveLength(expected.length);
  expect(Math.max(...expected.map((weight, r) => Math.abs(kept.weight[r] / weight - 1)))).toBeLessThan(1e-6);
});
