import { Option, type Command } from 'commander';
import type { SummaryTable } from '../../../lib/analysis/summary-table.js';
import { InputError } from '../../../lib/common/errors.js';
import { parseNumeral } from '../../../lib/common/numeral.js';
import type { Reform } from '../../../lib/rules/engine/reform.js';
import { ENTITIES, type Entity } from '../../../lib/survey/survey.js';
import { commaList, wholeNumber } from '../arguments.js';
import type { SummaryFormat } from '../print-summary.js';

interface Flags {
  readonly variable?: string;
  readonly by?: string;
  readonly statistic?: string[];
  readonly rankBy?: string;
  readonly entity?: Entity;
  readonly filter?: string;
  readonly threshold?: string | number;
  readonly reform?: string;
  readonly sort?: string;
  readonly format: SummaryFormat;
  readonly year?: number;
  readonly rules?: 'builtin' | 'policyengine-us';
}

/** What fits across a terminal. */
const IMPACT_COLUMNS = /^(cost|mean_change|winners|losers|.*(rate|gini)_change|effective_sample_size)$/;

export function summarise(program: Command): void {
  program
    .command('summarise')
    .alias('summarize')
    .description("weighted statistics of a variable, or a reform's impact")
    .argument('<data>', 'a survey or a run')
    .option('--variable <name>', 'a stored or calculated variable')
    .option('--by <group>', 'state, district, decile or a variable')
    .option(
      '--statistic <a,b>',
      'count, nonzero, sum, mean, median, min, max, p90, gini, top10_share, bottom50_share, ' +
        '[deep_]poverty_rate, [deep_]poverty_gap; default: count,sum,mean,median',
      commaList,
    )
    .option('--rank-by <variable>', 'what --by decile ranks by; default: the variable')
    .addOption(
      new Option('--entity <entity>', "the units to count; default: the variable's own").choices(ENTITIES),
    )
    .option('--filter <terms>', 'which units to count, as in "age<18 & snap>0"')
    .option(
      '--threshold <line>',
      'the poverty line: a variable or an amount',
      (text) => parseNumeral(text) ?? text,
    )
    .option(
      '--reform <file>',
      'compare with a reform; with no --variable, gives its cost, winners and poverty',
    )
    .option('--sort <column>', 'put the rows in order of a column, largest first')
    .addOption(new Option('--format <format>').choices(['table', 'csv', 'json']).default('table'))
    .option('--year <year>', "whose rules apply; default: a run's own, or 2024", wholeNumber(1900, 2200))
    .addOption(
      new Option('--rules <engine>', "default: a run's own, or builtin").choices([
        'builtin',
        'policyengine-us',
      ]),
    )
    .action(async (path: string, flags: Flags) => {
      const { formatSummary, sortedBy } = await import('../print-summary.js');
      const { readReform } = await import('../../../lib/rules/engine/reform.js');
      const reform = flags.reform === undefined ? undefined : await readReform(flags.reform);
      const { title, ...found } = await (flags.variable === undefined
        ? ofReform(path, flags, reform)
        : ofVariable(path, flags.variable, flags, reform));
      let table: SummaryTable = flags.sort === undefined ? found : sortedBy(found, flags.sort);
      if (flags.format === 'table') {
        console.log(`${title}\n`);
        if (flags.variable === undefined && flags.by !== undefined) {
          const shown = [...table.figures].filter(
            ([name]) => IMPACT_COLUMNS.test(name) || name === flags.sort,
          );
          table = { ...table, figures: new Map(shown) };
        }
      }
      console.log(formatSummary(table, flags.by ?? 'group', flags.format));
      for (const warning of table.warnings) console.error(`warning: ${warning}`);
    });
}

type Titled = SummaryTable & { readonly title: string };

async function ofVariable(path: string, variable: string, flags: Flags, reform?: Reform): Promise<Titled> {
  const library = await import('../../../lib/job/summarise.js');
  const options = { ...flags, variable, reform, statistics: flags.statistic, engine: flags.rules };
  const summary = await library.summarise(path, options);
  return { ...summary, title: `${variable} for each ${summary.entity}, ${summary.year}` };
}

async function ofReform(path: string, flags: Flags, reform?: Reform): Promise<Titled> {
  if (!reform) throw new InputError('give --variable, or --reform for its impact');
  const { statistic, rankBy, entity, filter, threshold, by, year, rules } = flags;
  const [idle] =
    Object.entries({ statistic, 'rank-by': rankBy, entity, filter, threshold }).find(
      ([, value]) => value !== undefined,
    ) ?? [];
  if (idle) throw new InputError(`--${idle} needs --variable`);
  const { reformImpact } = await import('../../../lib/job/reform-impact.js');
  const impact = await reformImpact(path, { reform, by: by === undefined ? [] : [by], year, engine: rules });
  const table = impact.by.get(by ?? '') ?? impact.overall;
  return {
    ...table,
    warnings: [...impact.warnings, ...table.warnings],
    title: `The impact of ${flags.reform}, ${impact.year}`,
  };
}
