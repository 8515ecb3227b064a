/** The choices that are drawn for each clone. */
import { Law } from '../engine/law.js';
import { WHOLE_YEAR } from '../engine/period.js';
import type { RuleSystem } from '../engine/system.js';
import type { TakeUpFlag } from '../rules.js';

export function takeUpFlags(year: number, system: RuleSystem): TakeUpFlag[] {
  const law = new Law(system, year);
  const rate = (path: string): number => Number(law.read(`take_up.${path}`, WHOLE_YEAR).value);
  return [
    {
      name: 'takes_up_snap_if_eligible',
      entity: 'spm_unit',
      assumed: true,
      relevantWhen: 'snap_take_up_matters',
      probability: () => rate('snap'),
    },
    {
      name: 'would_file_taxes_voluntarily',
      entity: 'tax_unit',
      assumed: false,
      relevantWhen: 'voluntary_filing_matters',
      probability: () => rate('voluntary_filing'),
    },
    {
      name: 'takes_up_ssi_if_eligible',
      entity: 'person',
      assumed: true,
      relevantWhen: 'ssi_take_up_matters',
      probability: () => rate('ssi'),
    },
  ];
}
