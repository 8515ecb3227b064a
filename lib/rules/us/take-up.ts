/** The choices that are drawn for each clone. */
import type { Survey } from '../../survey/survey.js';
import { stateCode } from '../../geography/states.js';
import { Law } from '../engine/law.js';
import { WHOLE_YEAR } from '../engine/period.js';
import { Simulation } from '../engine/simulation.js';
import type { RuleSystem } from '../engine/system.js';
import type { TakeUpFlag } from '../rules.js';

export function takeUpFlags(year: number, system: RuleSystem, survey: Survey): TakeUpFlag[] {
  const law = new Law(system, year);
  const rate = (path: string): number => Number(law.read(`take_up.${path}`, WHOLE_YEAR).value);
  const flag = (name: string, relevantWhen: string, probability: TakeUpFlag['probability']): TakeUpFlag => {
    const { entity, default: assumed = false } = law.variable(name);
    return { name, entity, assumed: Boolean(assumed), relevantWhen, probability };
  };

  const reportersIn = (people: Survey): Uint8Array =>
    new Simulation(law, people).result('has_medicaid_health_coverage_at_interview').column
      .values as Uint8Array;
  let reporting: number | undefined;
  /** Those who report Medicaid always enrol, and the others make up the rate. */
  const medicaid: TakeUpFlag['probability'] = (batch, state) => {
    const overall = rate(`medicaid.${state === undefined ? 'US' : stateCode(state)}`);
    // The share is the whole survey's, so a person's chance is the same in any batch.
    reporting ??=
      reportersIn(survey).reduce((count, reports) => count + reports, 0) / survey.person.ids.length;
    if (reporting === 0) return overall;
    const others = overall > reporting ? (overall - reporting) / (1 - reporting) : 0;
    return Float64Array.from(reportersIn(batch), (reports) => (reports ? 1 : others));
  };

  return [
    flag('takes_up_snap_if_eligible', 'snap_take_up_matters', () => rate('snap')),
    flag('would_file_taxes_voluntarily', 'voluntary_filing_matters', () => rate('voluntary_filing')),
    flag('takes_up_ssi_if_eligible', 'ssi_take_up_matters', () => rate('ssi')),
    flag('takes_up_medicaid_if_eligible', 'medicaid_take_up_matters', medicaid),
  ];
}
