import { didYouMean } from '../../common/suggest.js';
import { STATES } from '../../geography/states.js';
import { sliceHouseholds } from '../../survey/households.js';
import { ENTITIES, entityStoring, type Survey } from '../../survey/survey.js';
import type { Rules, VariableInfo } from '../rules.js';
import { Law } from './law.js';
import { Session } from './session.js';
import type { Simulation } from './simulation.js';
import { whyOnlyAnInput, type RuleSystem } from './system.js';

/** A rule system's rules for one year and one survey. */
export function bindRules(system: RuleSystem, year: number, survey: Survey): Rules {
  const law = new Law(system, year);
  // A job on stored columns alone may be for any year, and then has nothing to draw.
  const covered = year >= system.years[0] && year <= system.years[1];
  const takeUpFlags = (covered && system.takeUpFlags?.(year, system, survey)) || [];
  const variables = new Map<string, VariableInfo>();
  for (const variable of system.variables.values()) {
    const { name, entity, type, labels, required } = variable;
    if (!required && !whyOnlyAnInput(system, variable)) variables.set(name, { entity, kind: type, labels });
  }
  for (const entity of ENTITIES) {
    for (const [name, { kind }] of survey[entity].columns) {
      if (!system.switchedOff.has(name)) variables.set(name, { entity, kind });
    }
  }
  // Formulas read the same variables whatever the values, so a run over no households finds them.
  let empty: Simulation | undefined;
  const probe = (): Simulation =>
    (empty ??= new Session(law, sliceHouseholds(survey, 0, 0)).simulate({
      state: system.placeIn && STATES[0].fips,
    }));

  return {
    variables,
    takeUpFlags,
    explainMissing(name) {
      const variable = system.variables.get(name);
      if (variable?.required) return `the survey's ${variable.entity} table has no ${name} column`;
      return (
        system.whyOmitted?.(name) ??
        `"${name}" is neither a column of the survey nor a variable of ${system.name}` +
          didYouMean(name, variables.keys())
      );
    },
    async flagsAffecting(names) {
      const bases = names
        .filter((name) => !entityStoring(survey, name))
        .map((name) => probe().result(name).basis);
      return takeUpFlags.filter(
        ({ name }) => names.includes(name) || bases.some((basis) => basis.includes(name)),
      );
    },
    open: (batch) => new Session(law, batch),
    close: () => Promise.resolve(),
  };
}
