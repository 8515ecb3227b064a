/** Building the example's matrix, against policyengine-us calculating the same variables. */
import { join } from 'node:path';
import { formatDuration } from '../lib/common/format.js';
import { STATES } from '../lib/geography/states.js';
import { prepareFile } from '../lib/job/local/run.js';
import { openPolicyEngine } from '../lib/rules/policyengine/open.js';
import { ResultCache } from '../lib/rules/policyengine/results.js';
import { installPolicyEngine } from '../lib/rules/policyengine/setup.js';
import type { Scenario } from '../lib/rules/rules.js';
import { entityStoring } from '../lib/survey/survey.js';
import { variablesOf } from '../lib/targets/measure.js';
import { EXAMPLE_JOB, formatRatio, timeSteelyard, WORK, type Benchmark } from './bench.js';
import { inTurns, ROUNDS, type Measured, type Typical } from './rounds.js';

/** One for each round: North Carolina, Ohio, Texas, Colorado and Vermont. */
const TIMED_STATES = [37, 39, 48, 8, 50];

const spread = ({ range }: Typical): string => range.map(formatDuration).join(' to ');

export const benchmark: Benchmark = async () => {
  const { manifest, survey, targets } = await prepareFile(EXAMPLE_JOB, {});
  const variables = variablesOf(targets).filter((name) => !entityStoring(survey, name));
  await installPolicyEngine();
  const cache = new ResultCache(join(WORK, 'policyengine'));
  const rules = await openPolicyEngine({ year: manifest.job.year, survey, cache });
  const timePass = async (scenario: Scenario): Promise<Measured> => {
    const started = performance.now();
    await rules.open(survey).calculate(variables, scenario);
    return { seconds: (performance.now() - started) / 1000 };
  };
  try {
    // A first household pays for whatever is done only once.
    const load = await timePass({ households: Uint32Array.of(0) });
    const { build, pass } = await inTurns({
      build: () => timeSteelyard('build', EXAMPLE_JOB, '--out', join(WORK, 'timed-package'), '--overwrite'),
      pass: (round) => timePass({ state: TIMED_STATES[round] }),
    });
    const peer = load.seconds + STATES.length * pass.seconds;
    const ours = `\`steelyard build\` on all cores (${spread(build)}): every state, take-up drawn, saved`;
    const theirs =
      `One process: ${formatDuration(load.seconds)} to load, then ${formatDuration(pass.seconds)} a state ` +
      `(${spread(pass)}), timed on ${ROUNDS} and scaled to ${STATES.length}. No take-up and no matrix`;
    const rows = [
      ['Built-in', ours, formatDuration(build.seconds), '1×'],
      ['policyengine-us', theirs, formatDuration(peer), formatRatio(peer / build.seconds)],
    ];
    return [{ title: "Building the example's matrix", columns: ['Rules', 'Work', 'Time', 'Ratio'], rows }];
  } finally {
    await rules.close();
  }
};
