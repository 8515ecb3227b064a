/** Targets that cannot all be met, whatever the weights. They are named, and never changed. */
import { formatFigure, formatPercent } from '../common/format.js';
import { areaName, type Area } from '../geography/area.js';
import { STATES } from '../geography/states.js';
import type { Entity } from '../survey/survey.js';
import { classesOf, coversEverything, overlaps } from './classes.js';
import { UNIT_COUNTS } from './counts.js';
import { formatFilter, measureKey } from './filter.js';
import type { Measure, Target } from './target.js';

/** Published figures are rounded, so smaller differences are not conflicts. */
const ROUNDING = 0.005;

export interface Conflict {
  readonly kind: 'repeat' | 'areas' | 'classes' | 'overlap';
  /** The difference, relative to the total. An overlap has no size. */
  readonly size: number;
  readonly message: string;
}

export interface Evidence {
  entityOf(variable: string): Entity | undefined;
  /** A target's estimate at the start weights. Classes whose estimates add up to a total's must be all of it. */
  startEstimate?(target: Target): number;
}

/** Largest first. Targets of no importance are left out. */
export function findConflicts(all: readonly Target[], evidence: Evidence): Conflict[] {
  const byKey = new Map<string, Target>();
  const conflicts: Conflict[] = [];
  for (const target of all.filter(({ importance }) => importance > 0)) {
    const first = byKey.get(keyOf(target, target.area));
    if (!first) byKey.set(keyOf(target, target.area), target);
    else if (differs(target.value, first.value)) {
      conflicts.push(
        mismatch('repeat', `${describe(first)} is given again, as`, target.value, 'it is first', first.value),
      );
    }
  }
  const find = (measure: Measure, area: Area): Target | undefined => byKey.get(keyOf(measure, area));
  const targets = [...byKey.values()];
  conflicts.push(...areaConflicts(targets, find), ...classConflicts(targets, find, evidence));
  return conflicts.sort((a, b) => b.size - a.size);
}

const WARNED = 3;

export function conflictWarnings(conflicts: readonly Conflict[]): string[] {
  const messages = conflicts.slice(0, WARNED).map(({ message }) => message);
  if (conflicts.length > WARNED)
    messages[WARNED - 1] += ` (steelyard check lists all ${conflicts.length} conflicts)`;
  return messages;
}

type Find = (measure: Measure, area: Area) => Target | undefined;

function* areaConflicts(targets: readonly Target[], find: Find): Generator<Conflict> {
  const parts = new Map<Target, Map<Area['level'], Target[]>>();
  for (const target of targets) {
    const { area } = target;
    if (area.level !== 'state' && area.level !== 'district') continue;
    const state = area.level === 'district' ? find(target, { level: 'state', state: area.state }) : undefined;
    const whole = state ?? find(target, { level: 'national' });
    if (!whole) continue;
    const levels = parts.get(whole) ?? new Map<Area['level'], Target[]>();
    parts.set(whole, levels.set(area.level, [...(levels.get(area.level) ?? []), target]));
  }
  for (const [whole, levels] of parts) {
    for (const [level, found] of levels) {
      const { area } = whole;
      const states = STATES.filter(({ fips }) => area.level === 'national' || fips === area.state);
      const possible =
        level === 'state' ? states.length : states.reduce((sum, { districts }) => sum + districts, 0);
      if (!cannotAddUp(found, whole, found.length === possible)) continue;
      yield mismatch(
        'areas',
        `${describe(whole)}: ${found.length} of its ${possible} ${level}s add up to`,
        sumOf(found),
        'the total is',
        whole.value,
      );
    }
  }
}

function* classConflicts(targets: readonly Target[], find: Find, evidence: Evidence): Generator<Conflict> {
  for (const { variable, base, classes } of classesOf(targets)) {
    const members = classes.map(({ target }) => target);
    const whole = find(base, members[0].area);
    const counted = UNIT_COUNTS.get(base.variable) ?? evidence.entityOf(base.variable);
    // A household is in the age class of each of its members, so such classes are not meant to add up.
    if (
      counted !== 'person' &&
      ![counted, 'household'].includes(evidence.entityOf(variable)) &&
      classes.length > 1
    )
      continue;
    const overlap = overlaps(classes);
    const where = describe({ ...base, area: members[0].area });
    if (overlap) {
      const [a, b] = overlap.map(({ filter }) =>
        formatFilter(filter.filter((term) => term.variable === variable)),
      );
      yield { kind: 'overlap', size: 0, message: `${where}: the classes ${a} and ${b} overlap` };
    } else if (
      whole &&
      cannotAddUp(members, whole, coversEverything(classes) || addsUpAtStart(members, whole, evidence))
    ) {
      yield mismatch(
        'classes',
        `${where}: its classes of ${variable} add up to`,
        sumOf(members),
        'the total is',
        whole.value,
      );
    }
  }
}

function addsUpAtStart(members: readonly Target[], whole: Target, { startEstimate }: Evidence): boolean {
  if (!startEstimate || startEstimate(whole) === 0) return false;
  return (
    Math.abs(members.reduce((sum, member) => sum + startEstimate(member), 0) / startEstimate(whole) - 1) <
    1e-9
  );
}

/** Some of the parts of a count can never be more than it. The missing parts of an amount may be negative. */
function cannotAddUp(parts: readonly Target[], whole: Target, complete: boolean): boolean {
  const sum = sumOf(parts);
  return differs(sum, whole.value) && (complete || (UNIT_COUNTS.has(whole.variable) && sum > whole.value));
}

function mismatch(
  kind: Conflict['kind'],
  what: string,
  found: number,
  but: string,
  expected: number,
): Conflict {
  const size = Math.abs(found - expected) / (Math.abs(expected) || 1);
  const gap = `${formatFigure(Math.abs(found - expected))}, or ${formatPercent(size)}`;
  return {
    kind,
    size,
    message: `${what} ${formatFigure(found)}, but ${but} ${formatFigure(expected)}: a conflict of ${gap}`,
  };
}

function differs(found: number, expected: number): boolean {
  return Math.abs(found - expected) > ROUNDING * Math.abs(expected);
}

function sumOf(targets: readonly Target[]): number {
  return targets.reduce((sum, { value }) => sum + value, 0);
}

function keyOf(measure: Measure, area: Area): string {
  return `${areaName(area)} ${measureKey(measure)}`;
}

function describe({ variable, filter, area }: Measure & { readonly area: Area }): string {
  return `${variable}${filter.length > 0 ? ` where ${formatFilter(filter)}` : ''} in ${areaName(area)}`;
}
