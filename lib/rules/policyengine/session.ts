/** Turns a scenario into requests to Python, and its replies into columns. */
import { concatenate, gather } from '../../common/arrays.js';
import { InputError } from '../../common/errors.js';
import { FINER_PLACES, STATE_NAMES } from '../../geography/columns.js';
import { stateByFips } from '../../geography/states.js';
import { takeHouseholds } from '../../survey/households.js';
import { byEntity, entityStoring, type Entity, type Survey } from '../../survey/survey.js';
import {
  cellOf,
  flagColumn,
  numberColumn,
  textColumn,
  type Column,
  type Columns,
} from '../../tables/column.js';
import type { RulesSession, Scenario, TakeUpFlag } from '../rules.js';
import { byUnit, peopleTable, statesFromNames } from './people.js';
import type { Catalogue } from './setup.js';
import { CONDITIONS, type Condition } from './take-up.js';

/** What to calculate for one table of people. */
export interface Question {
  readonly variables: readonly string[];
  readonly conditions: readonly Condition[];
  /** Variables that have no true value here, each with the end of the message to give if one is read. */
  readonly withheld: Readonly<Record<string, string>>;
}

export interface Engine {
  readonly catalogue: Catalogue;
  readonly flags: readonly TakeUpFlag[];
  readonly switchedOff: ReadonlySet<string>;
  /** The package keeps every intermediate result, so the households in a request bound its memory. */
  readonly mostHouseholds: number;
  /** The entity of a variable that can be asked for. It throws for any other. */
  entityOf(variable: string): Entity;
  /** Both tables have a row for each person. */
  answer(question: Question, people: Columns): Promise<Columns>;
}

/** Each ranks the households at hand, so its value would depend on the batch. */
export const RANKS = ['household_income_decile', 'spm_unit_income_decile'];
export const WHY_NO_RANKS = 'which ranks a whole population and cannot be worked out a batch at a time';
const PLACES = new Set(['state_fips', 'congressional_district_geoid', ...STATE_NAMES, ...FINER_PLACES]);

export class PolicyEngineSession implements RulesSession {
  constructor(
    private readonly engine: Engine,
    private readonly batch: Survey,
  ) {}

  async calculate(variables: readonly string[], scenario: Scenario = {}): Promise<Columns> {
    const { engine } = this;
    const households = scenario.households
      ? takeHouseholds(this.batch, scenario.households).survey
      : this.batch;
    const survey = this.withScenario(households, scenario);
    const columns = new Map<string, Column>();
    const entities = new Map<string, Entity>();
    for (const name of [...new Set(variables)].sort()) {
      const flag = engine.flags.find(({ relevantWhen }) => relevantWhen === name);
      // A finer place that is asked for as it stands is data, though the formulas of another state never see it.
      const holder = entityStoring(survey, name) || !FINER_PLACES.includes(name) ? survey : households;
      const entity = entityStoring(holder, name);
      if (entity) columns.set(name, holder[entity].columns.get(name) as Column);
      else if (flag && variables.includes(flag.name))
        columns.set(name, flagColumn(new Uint8Array(survey[flag.entity].ids.length).fill(1)));
      else entities.set(name, flag?.entity ?? engine.entityOf(name));
    }
    for (const [name, column] of await this.fromPython(survey, entities)) columns.set(name, column);
    return new Map(variables.map((name) => [name, columns.get(name) as Column]));
  }

  /** The survey with the scenario's inputs in place of its own, and nothing left of where it used to be. */
  private withScenario(survey: Survey, { state, inputs = new Map<string, Column>() }: Scenario): Survey {
    const { catalogue, switchedOff } = this.engine;
    const given = new Map(inputs);
    if (state !== undefined) {
      if (!stateByFips(state)) throw new InputError(`${state} is not the FIPS code of a state or of DC`);
      given.set('state_fips', numberColumn(new Float64Array(survey.household.ids.length).fill(state)));
    }
    const columns = byEntity((entity) => {
      const holds = (name: string): boolean => !given.has(name) && !(state !== undefined && PLACES.has(name));
      return new Map([...survey[entity].columns].filter(([name]) => holds(name)));
    });
    for (const [name, column] of given) {
      const entity = catalogue.variables.get(name)?.entity ?? this.engine.entityOf(name);
      const size = survey[entity].ids.length;
      if (column.values.length !== size)
        throw new InputError(
          `${name} was given ${column.values.length} values for ${size} units of ${entity}`,
        );
      columns[entity].set(name, column);
    }
    for (const name of switchedOff) for (const table of Object.values(columns)) table.delete(name);
    return byEntity((entity) => ({ ...survey[entity], columns: columns[entity] }));
  }

  private async fromPython(survey: Survey, entities: ReadonlyMap<string, Entity>): Promise<Columns> {
    if (entities.size === 0) return new Map();
    const { catalogue, mostHouseholds } = this.engine;
    const { inputs, withheld } = sortInputs(survey, catalogue);
    const conditions = CONDITIONS.filter(({ name }) => entities.has(name));
    const variables = [...entities.keys()].filter((name) => !conditions.some((known) => known.name === name));

    const households = Uint32Array.from(survey.household.ids.keys());
    const parts: { answer: Columns; people: Uint32Array }[] = [];
    const count = Math.ceil(households.length / mostHouseholds);
    const edge = (part: number): number => Math.floor((part * households.length) / count);
    for (let part = 0; part < count; part++) {
      const slice = takeHouseholds(inputs, households.subarray(edge(part), edge(part + 1)));
      const answer = await this.engine.answer(
        { variables, conditions, withheld },
        peopleTable(slice.survey, catalogue),
      );
      parts.push({ answer, people: slice.sourceRows.person });
    }
    const position = new Uint32Array(survey.person.ids.length);
    let next = 0;
    for (const { people } of parts) for (const person of people) position[person] = next++;
    return new Map(
      [...entities].map(([name, entity]) => {
        const kind = catalogue.variables.get(name)?.kind ?? 'flag';
        const joined = join(
          parts.map(({ answer }) => answer.get(name) as Column),
          kind,
        );
        return [
          name,
          byUnit({ ...joined, values: gather(joined.values, position) } as Column, survey, entity),
        ];
      }),
    );
  }
}

/** Keeps the columns that the package can take, and lists what it must not fill in by itself. */
function sortInputs(survey: Survey, catalogue: Catalogue): { inputs: Survey } & Pick<Question, 'withheld'> {
  const withheld: Record<string, string> = {};
  for (const name of RANKS) if (!entityStoring(survey, name)) withheld[name] = WHY_NO_RANKS;
  for (const name of catalogue.notInputs) {
    if (entityStoring(survey, name))
      withheld[name] = "which policyengine-us will not take from a survey; rename the survey's column";
  }
  const columns = byEntity(
    (entity) =>
      new Map(
        [...survey[entity].columns].filter(([name]) => catalogue.variables.has(name) && !(name in withheld)),
      ),
  );
  const states = columns.household.get('state_fips') ?? statesFromNames(survey);
  // The package's default is California.
  if (states) columns.household.set('state_fips', states);
  else
    withheld.state_fips = 'but the households have no state_fips, state_code or congressional_district_geoid';
  return { inputs: byEntity((entity) => ({ ...survey[entity], columns: columns[entity] })), withheld };
}

function join(parts: readonly Column[], kind: Column['kind']): Column {
  if (kind === 'text')
    return textColumn(
      parts.flatMap((part) => Array.from(part.values, (_, row) => String(cellOf(part, row)))),
    );
  const none = kind === 'flag' ? new Uint8Array() : new Float64Array();
  return { kind, values: concatenate([none, ...parts.map(({ values }) => values)]) } as Column;
}
