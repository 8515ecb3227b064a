/** policyengine-us-data's target config: rules that include and exclude targets. */
import { z } from 'zod';
import { describePlace, InputError } from '../common/errors.js';
import { formatPlural } from '../common/format.js';
import { parseSettings } from '../common/settings.js';
import { didYouMean } from '../common/suggest.js';
import { readYaml } from '../common/yaml.js';
import { columnName, quoted } from '../tables/table.js';
import { countyOfTarget } from './county.js';
import { domainOf, parseDomain } from './domain.js';
import type { Target } from './target.js';

const IDLE_SHOWN = 5;

const rules = z
  .array(
    z.strictObject({
      variable: z.string().trim().min(1).describe('the name of a variable'),
      geo_level: z.enum(['national', 'state', 'district', 'county']).optional(),
      domain_variable: z.string().describe('the variables of a filter, with commas between').optional(),
    }),
  )
  .describe('a list of rules, each such as "- { variable: snap, geo_level: state }"')
  .prefault([]);
const configSchema = z.strictObject({ include: rules, exclude: rules });

export interface Selection {
  /** A target config's file. */
  readonly config?: string;
  /** Keep only the targets of these domains. */
  readonly domains?: readonly string[];
}

/** Says of each target whether it is kept. A rule that matches nothing is reported, and keeping nothing is refused. */
export async function selectTargets(
  targets: readonly Target[],
  { config, domains }: Selection,
): Promise<{ kept: boolean[]; warnings: string[] }> {
  const domainsOf = targets.map(domainOf);
  const wanted = domains?.map(parseDomain);
  const warnings = (wanted ?? [])
    .filter((domain) => !domainsOf.includes(domain))
    .map((domain) => `no target has the domain ${quoted(domain)}${didYouMean(domain, new Set(domainsOf))}`);
  let kept = domainsOf.map((domain) => wanted?.includes(domain) ?? true);

  if (config !== undefined) {
    const document = await readYaml(config);
    const lists = parseSettings(configSchema, document.value ?? {}, document.originOf);
    const levels = targets.map((target) =>
      countyOfTarget(target) === undefined ? target.area.level : 'county',
    );
    if (lists.include.length + lists.exclude.length === 0)
      warnings.push(`${config}: it has no rules, so it keeps every target`);
    const idle: string[] = [];
    const [included, excluded] = (['include', 'exclude'] as const).map((list) => {
      const matched = new Set<number>();
      lists[list].forEach(({ geo_level: level, domain_variable: written, ...rule }, at) => {
        const domain = written === undefined ? undefined : parseDomain(written);
        // That project files a tax expenditure under its deduction's name.
        const names = [columnName(rule.variable), `${columnName(rule.variable)}_expenditure`];
        const found = [...targets.keys()].filter(
          (t) =>
            names.includes(targets[t].variable) &&
            levels[t] === (level ?? levels[t]) &&
            domainsOf[t] === (domain ?? domainsOf[t]),
        );
        for (const t of found) matched.add(t);
        const where = describePlace({ line: document.originOf([list, at]).place.line });
        if (found.length === 0)
          idle.push(
            `${list} ${level ? `${level} ` : ''}${names[0]}${domain ? `[${domain}]` : ''} (${where})`,
          );
      });
      return matched;
    });
    kept = kept.map((is, t) => is && (lists.include.length === 0 || included.has(t)) && !excluded.has(t));
    if (idle.length > 0)
      warnings.push(`${config}: no target matches ${formatPlural(idle.length, 'rule')}: ${idle.join('; ')}`);
  }
  if (!kept.includes(true)) {
    const why = warnings
      .map((warning) => `; ${warning.split('; ').slice(0, IDLE_SHOWN).join('; ')}`)
      .join('');
    throw new InputError(
      `this selection leaves none of the ${formatPlural(targets.length, 'target')}${why}`,
      { file: config },
    );
  }
  return { kept, warnings };
}
