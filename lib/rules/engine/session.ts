import { InputError } from '../../common/errors.js';
import { takeHouseholds } from '../../survey/households.js';
import { entityStoring, type Survey } from '../../survey/survey.js';
import { takeRows, type Column, type Columns } from '../../tables/column.js';
import type { RulesSession, Scenario } from '../rules.js';
import type { Law } from './law.js';
import { PeriodTable, type Result, type ResultStore } from './result.js';
import { Simulation, type Input } from './simulation.js';

import { whyOnlyAnInput } from './system.js';

type Inputs = ReadonlyMap<string, Input>;

/**
 * Remembers the latest result for each variable and period, with the inputs it was made under. It holds in
 * another scenario unless it read an input on which the two differ. So memory does not grow with scenarios.
 */
export class Session implements RulesSession {
  private readonly latest = new PeriodTable<{ readonly result: Result; readonly inputs: Inputs }>();

  constructor(
    private readonly law: Law,
    private readonly batch: Survey,
  ) {}

  async calculate(variables: readonly string[], scenario: Scenario = {}): Promise<Columns> {
    const simulation = this.simulate(scenario);
    const inputs = this.inputsOf(scenario);
    const columnOf = (name: string): Column => {
      if (!this.law.system.switchedOff.has(name)) {
        // Data that is asked for as it stands need not suit the rules.
        const { survey } = simulation;
        const entity = entityStoring(survey, name);
        const data = inputs.get(name) ?? (entity && survey[entity].columns.get(name));
        if (typeof data === 'object' && 'kind' in data) return data;
      }
      const { variable, column, origin } = simulation.result(name);
      const why = origin === 'default' && whyOnlyAnInput(this.law.system, variable);
      if (why) throw new InputError(why);
      return column;
    };
    return new Map(variables.map((name) => [name, columnOf(name)]));
  }

  simulate(scenario: Scenario): Simulation {
    const inputs = this.inputsOf(scenario);
    const extract = scenario.households && takeHouseholds(this.batch, scenario.households);
    const differences = new Map<Inputs, string[]>();
    const differingFrom = (other: Inputs): string[] => {
      let names = differences.get(other);
      if (!names) {
        // An extract's column has other rows than the batch's, even if it is the same object.
        const same = (name: string): boolean =>
          inputs.get(name) === other.get(name) && !(extract && typeof inputs.get(name) === 'object');
        differences.set(other, (names = [...inputs.keys(), ...other.keys()].filter((name) => !same(name))));
      }
      return names;
    };
    const store: ResultStore = {
      find: (variable, month) => {
        const known = this.latest.get(variable, month);
        if (!known) return undefined;
        const { result } = known;
        if (differingFrom(known.inputs).some((name) => result.basis.includes(name))) return undefined;
        return extract
          ? { ...result, column: takeRows(result.column, extract.sourceRows[variable.entity]) }
          : result;
      },
      keep: (result) => {
        if (!extract) this.latest.set(result, { result, inputs });
      },
    };
    return new Simulation(this.law, extract?.survey ?? this.batch, { inputs, store });
  }

  private inputsOf({ state, inputs = new Map() }: Scenario): Inputs {
    const { name, placeIn } = this.law.system;
    if (state === undefined) return new Map(inputs);
    if (!placeIn) throw new InputError(`${name} cannot put households in a state`);
    return new Map<string, Input>([...inputs, ...Object.entries(placeIn(state))]);
  }
}
