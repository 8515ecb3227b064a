/** Building the example's matrix, against policyengine-us calculating the same variables. */
import { join } from 'node:path';
import { total } from '../lib/common/arrays.js';
import { formatDuration } from '../lib/common/format.js';
import { STATES } from '../lib/geography/states.js';
import { prepareFile } from '../lib/job/local/run.js';
import { openPolicyEngine } from '../lib/rules/policyengine/open.js';
import { ResultCache } from '../lib/rules/policyengine/results.js';
import { installPolicyEngine } from '../lib/rules/policyengine/setup.js';
import { entityStoring, type Survey } from '../lib/survey/survey.js';
import { variablesOf } from '../lib/targets/measure.js';
import { EXAMPLE_JOB, examplePackage, formatRatio, WORK, type Benchmark } from './bench.js';

/** North Carolina and Ohio. */
const TIMED_STATES = [37, 39];

/** Seconds to load the package, and for one pass in one state, with no take-up drawn. */
export async function timePolicyEngine(
  survey: Survey,
  year: number,
  variables: readonly string[],
): Promise<{ load: number; pass: number }> {
  await installPolicyEngine();
  const rules = await openPolicyEngine({ year, survey, cache: new ResultCache(join(WORK, 'policyengine')) });
  const time = async (
    ...request: Parameters<ReturnType<typeof rules.open>['calculate']>
  ): Promise<number> => {
    const started = performance.now();
    await rules.open(survey).calculate(...request);
    return (performance.now() - started) / 1000;
  };
  try {
    // A first household pays for whatever is done only once.
    const load = await time(variables, { households: Uint32Array.of(0) });
    const passes = [];
    for (const state of TIMED_STATES) passes.push(await time(variables, { state }));
    return { load, pass: total(passes) / passes.length };
  } finally {
    await rules.close();
  }
}

export const benchmark: Benchmark = async () => {
  const { seconds } = await examplePackage();
  const { manifest, survey, targets } = await prepareFile(EXAMPLE_JOB, {});
  const variables = variablesOf(targets).filter((name) => !entityStoring(survey, name));
  const { load, pass } = await timePolicyEngine(survey, manifest.job.year, variables);
  const peer = load + STATES.length * pass;
  const method =
    `One process: ${formatDuration(load)} to load, then ${formatDuration(pass)} a state, timed on ` +
    `${TIMED_STATES.length} and scaled to ${STATES.length}. No take-up and no matrix`;
  return [
    {
      title: "Building the example's matrix",
      columns: ['Rules', 'Work', 'Time', 'Ratio'],
      rows: [
        [
          'Built-in',
          '`steelyard build` on all cores: every state, take-up drawn, saved',
          formatDuration(seconds),
          '1×',
        ],
        ['policyengine-us', method, formatDuration(peer), formatRatio(peer / seconds)],
      ],
    },
  ];
};
