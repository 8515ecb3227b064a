/** Take-up is drawn once for each record, from its household's id and its clone number alone. */
import { keyFor, keyWith, keyWithText, uniform } from '../common/random.js';
import type { TakeUpFlag } from '../rules/rules.js';
import { membership, type Membership } from '../survey/households.js';
import type { Survey } from '../survey/survey.js';
import { flagColumn, type FlagColumn } from '../tables/column.js';
import { NOWHERE } from './plan.js';

/** The draws of one flag for the households of one survey. */
export class TakeUpDraws {
  readonly units: Membership;
  private readonly householdKeys: Uint32Array;
  private chance: number | Float64Array = 0;
  private state?: number;

  constructor(
    readonly flag: TakeUpFlag,
    private readonly survey: Survey,
    seed: number,
  ) {
    const root = keyFor(seed, flag.name);
    this.units = membership(survey, flag.entity);
    this.householdKeys = Uint32Array.from(survey.household.ids, (id) => keyWithText(root, id));
  }

  /** Rates may differ by state, so this comes before any draw. */
  enter(state: number): void {
    if (state !== this.state)
      this.chance = this.flag.probability(this.survey, state === NOWHERE ? undefined : state);
    this.state = state;
  }

  /** The flag of the unit in a given row of the survey, in one clone of its household. */
  draw(household: number, clone: number, unit: number): boolean {
    const chance = typeof this.chance === 'number' ? this.chance : this.chance[unit];
    return uniform(keyWith(this.householdKeys[household], clone), this.units.rank[unit]) < chance;
  }

  /** The flags of the given records' units, in the rows that `takeHouseholds` would give them. */
  column(households: Uint32Array, clones: Uint16Array): FlagColumn {
    const { start, rows } = this.units;
    let count = 0;
    for (const h of households) count += start[h + 1] - start[h];
    const values = new Uint8Array(count);
    for (let record = 0, row = 0; record < households.length; record++) {
      const h = households[record];
      for (let i = start[h]; i < start[h + 1]; i++)
        values[row++] = Number(this.draw(h, clones[record], rows[i]));
    }
    return flagColumn(values);
  }
}
