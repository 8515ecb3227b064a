/** A survey or a run, as weighted households on which the rules can be run a part at a time. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { gather } from '../common/arrays.js';
import { InputError } from '../common/errors.js';
import { keptStates, recordsInState } from '../publish/records.js';
import type { Run } from '../publish/run.js';
import { readRun } from '../publish/run-folder.js';
import type { Reform } from '../rules/engine/reform.js';
import { openRules, type RulesOptions } from '../rules/open.js';
import type { Rules, RulesSession, Scenario } from '../rules/rules.js';
import { takeHouseholds } from '../survey/households.js';
import { sourceIdColumn } from '../survey/link.js';
import { readSurvey } from '../survey/read.js';
import { NO_STATE_INPUTS, variesByState } from '../survey/state-inputs.js';
import { byEntity, entityStoring, type Survey } from '../survey/survey.js';
import { flagColumn, textColumn, type Columns } from '../tables/column.js';
import { parseJob } from './read-job.js';

/** Memory for the rules follows this many households, and not the survey. */
const BATCH = 10_000;
/** Work is shared among clones if there are this many for each household, and the survey's results fit in memory. */
const CLONES_WORTH_SHARING = 3;
const MOST_SHARED = 50_000;
export const DEFAULT_YEAR = 2024;

export interface Part {
  readonly survey: Survey;
  /** For each household, a number that the clones of one survey household share. */
  readonly source: Uint32Array;
  /** For a state of a run, how its households differ from the survey's. */
  readonly scenario?: Required<Scenario>;
}

export interface Calculator {
  readonly rules: Rules;
  readonly calculate: (part: Part, variables: readonly string[]) => Promise<Columns>;
}

export interface Microdata {
  readonly year: number;
  readonly warnings: readonly string[];
  readonly households: number;
  readonly parts: number;
  /** Whether stored weights of people and other units still hold. A run's are those of its households. */
  readonly hasOwnWeights: boolean;
  /** The first has every stored column. Later ones may leave those to the calculator. */
  part(index: number): Part;
  /** The caller closes its rules. */
  open(reform?: Reform): Promise<Calculator>;
}

/** Default: a run's own, and for a survey 2024 and the built-in rules. */
export type MicrodataOptions = Partial<Pick<RulesOptions, 'engine' | 'year'>>;

export async function openMicrodata(path: string, options: MicrodataOptions = {}): Promise<Microdata> {
  if (existsSync(join(path, 'run.json'))) return microdataOfRun(await readRun(path), options);
  const { survey, warnings } = await readSurvey(path);
  return { ...microdataOfSurvey(survey, options), warnings };
}

export function microdataOfSurvey(
  survey: Survey,
  { engine, year = DEFAULT_YEAR }: MicrodataOptions = {},
): Microdata {
  const rows = Uint32Array.from(survey.household.ids.keys());
  // An export says which of its households are clones of one.
  const origin = survey.household.columns.get(sourceIdColumn('household'));
  const source = origin ? textColumn(Array.from(origin.values, String)).values : rows;
  return {
    year,
    warnings: [],
    households: rows.length,
    parts: Math.ceil(rows.length / BATCH),
    hasOwnWeights: true,
    part(index) {
      const own = rows.subarray(index * BATCH, (index + 1) * BATCH);
      return { survey: takeHouseholds(survey, own).survey, source: gather(source, own) };
    },
    open: async (reform) => partByPart(await openRules({ engine, year, survey, reform })),
  };
}

export async function microdataOfRun(run: Run, options: MicrodataOptions = {}): Promise<Microdata> {
  const job = parseJob(run.record.job);
  const { engine = job.rules, year = job.year } = options;
  if (year !== job.year) throw new InputError(`this run's weights are for ${job.year}, and not for ${year}`);
  const rules = await openRules({ engine: job.rules, year, survey: run.survey });
  const flags = rules.takeUpFlags;
  await rules.close();
  const states = keptStates(run);
  const households = run.survey.household.ids.length;
  const repeats = run.kept.weight.length >= CLONES_WORTH_SHARING * households;
  const shares = engine === 'builtin' && repeats && households <= MOST_SHARED;
  // Shared work reads stored columns from the survey itself, so copying them for each record would be wasted.
  const lean = shares
    ? onlyColumns(run.survey, (name) => variesByState(run.stateInputs ?? NO_STATE_INPUTS, name))
    : run.survey;
  const part = (index: number): Part => {
    const { survey, sourceRows, own } = recordsInState(
      index === 0 ? run : { ...run, survey: lean },
      states[index],
      flags,
    );
    const source = sourceRows.household;
    return { survey, source, scenario: { state: states[index], households: source, inputs: own } };
  };
  const first = part(0);
  return {
    year,
    warnings: [],
    households: run.kept.weight.length,
    parts: states.length,
    hasOwnWeights: false,
    part: (index) => (index === 0 ? first : part(index)),
    async open(reform) {
      const rules = await openRules({ engine, year, survey: first.survey, reform });
      return shares ? sharingWork(rules, run.survey) : partByPart(rules);
    },
  };
}

function onlyColumns(survey: Survey, keeps: (name: string) => boolean): Survey {
  return byEntity((entity) => ({
    ...survey[entity],
    columns: new Map([...survey[entity].columns].filter(([name]) => keeps(name))),
  }));
}

function partByPart(rules: Rules): Calculator {
  return { rules, calculate: ({ survey }, variables) => rules.open(survey).calculate(variables) };
}

/** Calculates the survey once. For each state's records, the session then redoes only what differs. */
function sharingWork(rules: Rules, source: Survey): Calculator {
  let session: RulesSession | undefined;
  const start = async ({ survey }: Part, state: number, variables: string[]): Promise<RulesSession> => {
    const stillHeld = onlyColumns(source, (name) => entityStoring(survey, name) !== undefined);
    const assumed = rules.takeUpFlags
      .filter(({ name, entity }) => survey[entity].columns.has(name) && !source[entity].columns.has(name))
      .map(({ name, entity, assumed }) => [name, flagColumn(source[entity].ids.map(() => assumed))] as const);
    const started = rules.open(stillHeld);
    await started.calculate(variables, { state, inputs: new Map(assumed) });
    return started;
  };
  return {
    rules,
    async calculate(part, variables) {
      const scenario = part.scenario as Required<Scenario>;
      const wanted = variables.filter((name) => !scenario.inputs.has(name));
      session ??= await start(part, scenario.state, wanted);
      return new Map([...scenario.inputs, ...(await session.calculate(wanted, scenario))]);
    },
  };
}

export async function withCalculator<T>(
  data: Microdata,
  reform: Reform | undefined,
  use: (calculator: Calculator) => Promise<T>,
): Promise<T> {
  const calculator = await data.open(reform);
  try {
    return await use(calculator);
  } finally {
    await calculator.rules.close();
  }
}
