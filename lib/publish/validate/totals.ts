/** Targets' totals from a file's households and the rules, with no use of the matrix. */
import type { Rules } from '../../rules/rules.js';
import { sliceHouseholds } from '../../survey/households.js';
import { householdWeights, type Survey } from '../../survey/survey.js';
import { areaName } from '../../geography/area.js';
import { districtName } from '../../geography/districts.js';
import { stateCode } from '../../geography/states.js';
import { NOWHERE, surveyPlaces } from '../../matrix/plan.js';
import { measureKey } from '../../targets/filter.js';
import { MeasureEvaluator, variablesOf } from '../../targets/measure.js';
import type { Measure, Target } from '../../targets/target.js';

/** The rules keep every intermediate result, so this bounds their memory. */
const BATCH = 4000;

export class Totaller {
  /** Equal measures are one object, which the evaluator works out once. */
  private readonly byArea = new Map<string, { target: number; measure: Measure }[]>();

  constructor(targets: readonly Target[]) {
    const measures = new Map<string, Measure>();
    targets.forEach((own, target) => {
      const [key, area] = [measureKey(own), areaName(own.area)];
      const measure = measures.get(key) ?? own;
      measures.set(key, measure);
      if (!this.byArea.has(area)) this.byArea.set(area, []);
      this.byArea.get(area)?.push({ target, measure });
    });
  }

  /**
   * What the households add to each target in whose area any of them lies, by the target's position.
   * The rules do not see the `hidden` columns.
   */
  async totals(survey: Survey, rules: Rules, hidden: readonly string[] = []): Promise<Map<number, number>> {
    const totals = new Map<number, number>();
    const households = survey.household.ids.length;
    for (let from = 0; from < households; from += BATCH) {
      const batch =
        households <= BATCH ? survey : sliceHouseholds(survey, from, Math.min(from + BATCH, households));
      const areas = [...rowsByArea(batch)].map(([area, rows]) => ({
        rows,
        targets: this.byArea.get(area) ?? [],
      }));
      const variables = variablesOf(areas.flatMap(({ targets }) => targets.map(({ measure }) => measure)));
      const stored = batch.household.columns;
      const shown = {
        ...batch.household,
        columns: new Map([...stored].filter(([name]) => !hidden.includes(name))),
      };
      const columns = new Map([
        ...(await rules
          .open({ ...batch, household: shown })
          .calculate(variables.filter((name) => !hidden.includes(name)))),
        ...[...stored].filter(([name]) => hidden.includes(name)),
      ]);
      const evaluator = new MeasureEvaluator(batch, rules.variables);
      const weights = householdWeights(batch);
      for (const { rows, targets } of areas) {
        for (const { target, measure } of targets) {
          const entries = evaluator.evaluate(measure, columns);
          let sum = totals.get(target) ?? 0;
          for (let i = 0; i < rows.length; i++) sum += weights[rows[i]] * entries[rows[i]];
          totals.set(target, sum);
        }
      }
    }
    return totals;
  }
}

function rowsByArea(batch: Survey): Map<string, number[]> {
  const areas = new Map([['US', Array.from(batch.household.ids.keys())]]);
  for (const [level, nameOf] of [
    ['state', stateCode],
    ['district', districtName],
  ] as const) {
    const rows = new Map<number, number[]>();
    surveyPlaces(batch, level).forEach((place, row) => rows.get(place)?.push(row) ?? rows.set(place, [row]));
    for (const [place, own] of rows) if (place !== NOWHERE) areas.set(nameOf(place), own);
  }
  return areas;
}
