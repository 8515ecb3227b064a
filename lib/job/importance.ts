/** The `importance:` list of a job, which weights whole groups of targets. */
import { z } from 'zod';
import { areaName, parseArea } from '../geography/area.js';
import type { Target } from '../targets/target.js';

const name = z.string().trim().min(1).optional();

export const importanceSchema = z.array(
  z.strictObject({
    variable: name,
    /** A variable that the target's filter tests. */
    filtered_on: name,
    level: z.enum(['national', 'state', 'district']).optional(),
    area: z.union([z.string(), z.number()]).optional(),
    source: name,
    times: z.number().min(0).max(1e9),
  }),
);
type Rule = z.output<typeof importanceSchema>[number];

/** Multiplies each target's importance by every rule that it matches. */
export function weighGroups(
  targets: readonly Target[],
  rules: readonly Rule[],
): { targets: Target[]; warnings: string[] } {
  const weighed = [...targets];
  const warnings = rules.flatMap((rule, position) => {
    const matches = matcher(rule, `importance.${position}`);
    const matched = [...targets.keys()].filter((t) => matches(targets[t]));
    for (const t of matched) weighed[t] = { ...weighed[t], importance: weighed[t].importance * rule.times };
    return matched.length > 0 ? [] : [`the importance rule ${JSON.stringify(rule)} matches no target`];
  });
  return { targets: weighed, warnings };
}

function matcher(
  { variable, filtered_on, level, area, source }: Rule,
  key: string,
): (target: Target) => boolean {
  const where = area === undefined ? undefined : areaName(parseArea(String(area), { file: key }));
  const is = (wanted: string | undefined, found = ''): boolean =>
    wanted === undefined || wanted.toLowerCase() === found.toLowerCase();
  return (target) =>
    is(variable, target.variable) &&
    is(level, target.area.level) &&
    is(where, areaName(target.area)) &&
    is(source, target.source) &&
    (filtered_on === undefined || target.filter.some((term) => is(filtered_on, term.variable)));
}
