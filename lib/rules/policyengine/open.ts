/** `rules: policyengine-us`. Python starts only when a calculation is not in the cache. */
import { InputError } from '../../common/errors.js';
import { didYouMean } from '../../common/suggest.js';
import { isIdOrLink } from '../../survey/link.js';
import { ENTITIES, entityStoring, type Survey } from '../../survey/survey.js';
import { arrowToColumns, columnsToArrow } from '../../tables/arrow.js';
import { quoted } from '../../tables/table.js';
import { STATE_NAMES } from '../../geography/columns.js';
import type { Reform } from '../engine/reform.js';
import type { Rules, VariableInfo } from '../rules.js';
import { holdPython } from './process.js';
import { reformToSend } from './reform.js';
import { ResultCache } from './results.js';
import { PolicyEngineSession, RANKS, WHY_NO_RANKS, type Engine } from './session.js';
import { findPolicyEngine, type Catalogue } from './setup.js';
import { takeUpFlags } from './take-up.js';

/** A request takes some seconds however few households it has. */
const MOST_HOUSEHOLDS = 15_000;

export interface PolicyEngineOptions {
  readonly year: number;
  readonly survey: Survey;
  readonly reform?: Reform;
  readonly cache?: ResultCache;
  readonly mostHouseholds?: number;
}

export async function openPolicyEngine(options: PolicyEngineOptions): Promise<Rules> {
  const { year, survey, cache = new ResultCache(), mostHouseholds = MOST_HOUSEHOLDS } = options;
  const { python, catalogue } = await findPolicyEngine();
  if (year < catalogue.firstYear)
    throw new InputError(`policyengine-us covers ${catalogue.firstYear} and later, and not ${year}`);
  const reform = options.reform && reformToSend(options.reform, catalogue);
  const switchedOff = new Set(reform?.switchOff);
  const flags = takeUpFlags(year, survey);
  const variables = listVariables(
    catalogue,
    survey,
    switchedOff,
    flags.map(({ name }) => name),
  );
  const explainMissing = (name: string): string =>
    whyUnavailable(name, catalogue) ??
    `${quoted(name)} is neither a column of the survey nor a variable of policyengine-us${didYouMean(name, variables.keys())}`;
  const infoOf = (name: string): VariableInfo => {
    const info = variables.get(name);
    if (!info) throw new InputError(explainMissing(name));
    return info;
  };

  const hold = holdPython(python);
  const engine: Engine = {
    ...{ catalogue, flags, switchedOff, mostHouseholds },
    entityOf: (name) => infoOf(name).entity,
    async answer(question, people) {
      const request = { kind: 'calculate', year, reform, ...question };
      const table = columnsToArrow(people);
      const result = await cache.through(request, table, async () => {
        const reply = await hold.process().ask(request, table);
        if (reply.kind === 'done') return reply.body;
        throw new InputError(reply.reason, options.reform?.changes[reply.change ?? -1]?.place);
      });
      // Arrow's buffers must be aligned, and a view into a message need not be.
      return arrowToColumns(new Uint8Array(result), "policyengine-us's reply");
    },
  };
  return {
    variables,
    explainMissing,
    takeUpFlags: flags,
    flagsAffecting(names) {
      const isCalculated = (name: string): boolean =>
        !entityStoring(survey, name) && (catalogue.variables.get(name)?.calculated ?? false);
      return Promise.resolve(flags.filter(({ name }) => names.includes(name) || names.some(isCalculated)));
    },
    open: (batch) => new PolicyEngineSession(engine, batch),
    close: () => hold.release(),
  };
}

function listVariables(
  catalogue: Catalogue,
  survey: Survey,
  switchedOff: ReadonlySet<string>,
  flags: readonly string[],
): Map<string, VariableInfo> {
  const variables = new Map<string, VariableInfo>();
  const supplied = new Set([...flags, ...switchedOff, ...STATE_NAMES, 'state_fips']);
  for (const [name, { entity, kind, labels }] of catalogue.variables) {
    if (supplied.has(name) || !whyUnavailable(name, catalogue)) variables.set(name, { entity, kind, labels });
  }
  for (const entity of ENTITIES) {
    for (const [name, { kind }] of survey[entity].columns) {
      if (!switchedOff.has(name)) variables.set(name, { entity, kind });
    }
  }
  return variables;
}

/** Why one of the package's variables cannot be had unless the survey stores it. */
function whyUnavailable(name: string, { variables }: Catalogue): string | undefined {
  const known = variables.get(name);
  if (!known) return undefined;
  if (isIdOrLink(name) || name === 'tax_unit_household_id') return `${name} is a label, and not a variable`;
  if (RANKS.includes(name)) return `the survey has no ${name} column, ${WHY_NO_RANKS}`;
  if (known.calculated) return undefined;
  return `${name} is an input of policyengine-us, and the survey's ${known.entity} table has no such column`;
}
