/** One household, asked and answered in the form of PolicyEngine's household API. */
import { InputError, type Place } from '../../common/errors.js';
import { checkLimit } from '../../common/limits.js';
import { isRecord } from '../../common/shape.js';
import type { Path } from '../../common/yaml.js';
import { applyReform, parseReform, type Reform } from '../engine/reform.js';
import type { RuleSystem } from '../engine/system.js';
import type { Value } from '../engine/variable.js';
import { US_RULES } from '../us/system.js';
import { ONE_POINT, parseAxes } from './axes.js';
import { explain } from './explain.js';
import { simulate, type Household } from './simulate.js';
import { parseSituation, type Problem, type Report } from './situation.js';

export interface HouseholdOptions {
  /** Default: the built-in US rules. */
  readonly system?: RuleSystem;
  /** Applied before the request's own `policy`, if it has one. */
  readonly reform?: Reform;
  /** Add the tree of values behind the results. */
  readonly explain?: boolean;
  /** Where a key of the request stands in its file, for errors. */
  readonly placeOf?: (path: Path) => Place;
}

export interface HouseholdResponse {
  readonly status: 'ok' | 'error';
  readonly message: string | null;
  /** The household as it was sent, with each null filled in: by a list, if it has axes. */
  readonly result: Record<string, unknown> | null;
  readonly warnings?: string[];
  readonly explanation?: string;
}

export interface HouseholdProblem {
  readonly kind: Problem['kind'];
  /** Such as `people/you/age/2024`. */
  readonly path: string;
  readonly message: string;
}

/**
 * Pure and synchronous. The request is parsed JSON: `{ household, policy? }`, or a bare household. Bad input
 * throws an `InputError`, which `householdError` turns into a response. `LIMITS` bounds the work.
 */
export function calculateHousehold(request: unknown, options: HouseholdOptions = {}): HouseholdResponse {
  const { household, outputs, years, problems, hasAxes, placeOf } = prepare(request, options);
  if (problems.length > 0) {
    const [{ path, message }, ...others] = problems;
    const more = others.length > 0 ? ` (and ${others.length} more)` : '';
    throw new InputError(`${path.length > 0 ? `${path.join('/')}: ` : ''}${message}${more}`, placeOf(path));
  }
  if (hasAxes && options.explain) throw new InputError('a household with axes cannot be explained');
  const filled = new Map<string, Value | Value[]>();
  for (const slot of outputs) {
    const values = (years.get(slot.year) as Household).valuesOf(slot);
    filled.set(JSON.stringify(slot.path), hasAxes ? values : values[0]);
  }
  const warnings = [...new Set([...years.values()].flatMap((year) => year.warnings()))];
  const explainYear = ([year, simulated]: [number, Household]): string =>
    explain(
      outputs
        .filter((slot) => slot.year === year)
        .map(({ variable, month }) => simulated.result(variable, month)),
      year,
    );
  return {
    status: 'ok',
    message: null,
    result: fill(household, [], filled) as Record<string, unknown>,
    ...(warnings.length > 0 && { warnings }),
    ...(options.explain && { explanation: [...years].map(explainYear).join('\n').trim() }),
  };
}

/** Everything in a request that would stop it, found without calculating. */
export function checkHousehold(request: unknown, options: HouseholdOptions = {}): HouseholdProblem[] {
  return prepare(request, options).problems.map((problem) => ({ ...problem, path: problem.path.join('/') }));
}

export function householdError({ message }: Pick<Error, 'message'>): HouseholdResponse {
  return { status: 'error', message, result: null };
}

interface Prepared {
  readonly household: unknown;
  readonly outputs: ReturnType<typeof parseSituation>['outputs'];
  readonly years: ReadonlyMap<number, Household>;
  readonly problems: readonly Problem[];
  readonly hasAxes: boolean;
  placeOf(path: Path): Place;
}

function prepare(request: unknown, options: HouseholdOptions): Prepared {
  const { system = US_RULES, placeOf = () => ({}) } = options;
  if (!isRecord(request))
    throw new InputError('a request must be an object, as { "household": { "people": … } }', placeOf([]));
  const isWrapped = 'household' in request && !('people' in request);
  const household = isWrapped ? request.household : request;
  const policy =
    isWrapped && request.policy
      ? parseReform(request.policy, (path) => placeOf(['policy', ...path]))
      : undefined;
  checkLimit('requestChanges', policy?.changes.length ?? 0);
  const reforms = [options.reform ?? [], policy ?? []].flat();

  const situation = parseSituation(household, system);
  const { inputs, outputs } = situation;
  const problems = [...situation.problems];
  const report: Report = (path, message, kind = 'invalid') => void problems.push({ kind, path, message });
  const axes = isRecord(household) ? household.axes : undefined;
  const grid = axes === undefined ? ONE_POINT : parseAxes(axes, situation, system, report);
  checkLimit('requestValues', grid.points * (inputs.length + outputs.length + grid.sweeps.length));

  const [first, last] = system.years;
  const isCovered = (year?: number): year is number => year !== undefined && year >= first && year <= last;
  const outside = outputs.find(({ year }) => !isCovered(year));
  if (outside) report(outside.path, `${system.name} cover ${first} to ${last}, not ${outside.year}`);
  const years = new Map<number, Household>();
  for (const year of new Set([...outputs, ...inputs].map((slot) => slot.year).filter(isCovered))) {
    const reformed = reforms.reduce((base, reform) => applyReform(base, reform, year), system);
    years.set(year, simulate(situation, grid, reformed, year, { report, explain: options.explain }));
  }
  return {
    household,
    outputs,
    years,
    problems,
    hasAxes: grid.sweeps.length > 0,
    placeOf: (path) => placeOf(isWrapped ? ['household', ...path] : path),
  };
}

function fill(data: unknown, path: readonly string[], filled: ReadonlyMap<string, unknown>): unknown {
  if (data === null) return filled.get(JSON.stringify(path)) ?? null;
  if (!isRecord(data)) return data;
  return Object.fromEntries(
    Object.entries(data).map(([key, value]) => [key, fill(value, [...path, key], filled)]),
  );
}
