import { InputError } from '../../common/errors.js';
import { entityStoring, type Survey } from '../../survey/survey.js';
import type { Column, Columns } from '../../tables/column.js';
import type { RulesSession, Scenario } from '../rules.js';
import { namesDiffering, simulateExtract, type Inputs, type Remembered } from './extract.js';
import type { Law } from './law.js';
import { PeriodTable, type ResultStore } from './result.js';
import { Simulation, type Input } from './simulation.js';

import { whyOnlyAnInput } from './system.js';

/**
 * Remembers the latest result for each variable and period, with the inputs it was made under. It holds in
 * another scenario unless it read an input on which the two differ. So memory does not grow with scenarios.
 */
export class Session implements RulesSession {
  private readonly latest = new PeriodTable<Remembered>();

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
    if (scenario.households)
      return simulateExtract(this.law, this.batch, scenario.households, inputs, this.latest);
    const differing = new Map<Inputs, string[]>();
    const store: ResultStore = {
      find: (variable, month) => {
        const known = this.latest.get(variable, month);
        if (!known) return undefined;
        const names = differing.get(known.inputs) ?? namesDiffering(inputs, known.inputs);
        differing.set(known.inputs, names);
        return names.some((name) => known.result.basis.includes(name)) ? undefined : known.result;
      },
      keep: (result) => this.latest.set(result, { result, inputs }),
      stale: (variable, month) => this.latest.get(variable, month)?.result,
    };
    return new Simulation(this.law, this.batch, { inputs, store });
  }

  private inputsOf({ state, inputs = new Map() }: Scenario): Inputs {
    const { name, placeIn } = this.law.system;
    if (state === undefined) return new Map(inputs);
    if (!placeIn) throw new InputError(`${name} cannot put households in a state`);
    return new Map<string, Input>([...inputs, ...Object.entries(placeIn(state))]);
  }
}
