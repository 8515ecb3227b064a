import { InputError } from '../common/errors.js';
import { didYouMean } from '../common/suggest.js';
import { columnName } from '../tables/table.js';
import { UNIT_COUNTS } from './counts.js';
import { CPI_U, POPULATION, type AnnualIndex } from './indices.js';
import type { PublishedTarget } from './target.js';

/** For each target, the factor that carries it from its period to `year`. `own` has factors by variable. */
export function upratingFactors(
  targets: readonly PublishedTarget[],
  year: number,
  own: Readonly<Record<string, number>>,
): { factors: number[]; warnings: string[] } {
  const overrides = new Map(
    Object.entries(own).map(([name, factor]) => [columnName(name), { factor, periods: new Set<number>() }]),
  );
  const warnings = new Set<string>();

  const factors = targets.map((target) => {
    const { variable, period = year } = target;
    if (period === year) return 1;
    const override = overrides.get(variable);
    override?.periods.add(period);
    if (override) return override.factor;
    const index = UNIT_COUNTS.has(variable) ? POPULATION : CPI_U;
    const [from, to] = [period, year].map((when) => {
      const standIn = index.provisional[when];
      if (standIn) warnings.add(`uprating uses a provisional ${index.name} figure for ${when}: ${standIn}`);
      return index.values[when];
    });
    if (from === undefined || to === undefined) throw notCovered(target, year, index);
    return to / from;
  });

  const variables = new Set(targets.map(({ variable }) => variable));
  for (const [name, { periods }] of overrides) {
    const subject = `the uprating factor for ${name}`;
    if (!variables.has(name)) {
      warnings.add(`${subject} is not used, as no target has that variable${didYouMean(name, variables)}`);
    } else if (periods.size === 0) {
      warnings.add(`${subject} is not used, as all of its targets are already for ${year}`);
    } else if (periods.size > 1) {
      warnings.add(`${subject} is applied alike to targets for ${[...periods].sort().join(' and ')}`);
    }
  }
  return { factors, warnings: [...warnings] };
}

function notCovered(
  { variable, period, place }: PublishedTarget,
  year: number,
  index: AnnualIndex,
): InputError {
  const years = Object.keys(index.values);
  return new InputError(
    `cannot uprate ${variable} from ${period} to ${year}: the ${index.name} series covers ${years[0]} to ` +
      `${years.at(-1)}; give ${variable} its own factor under "uprating:" in the job file`,
    { ...place, column: 'period' },
  );
}
