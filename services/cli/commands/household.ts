import { Option, type Command } from 'commander';
import { InputError } from '../../../lib/common/errors.js';
import { formatPlural } from '../../../lib/common/format.js';

interface Flags {
  readonly check?: boolean;
  readonly explain?: boolean;
  readonly reform?: string;
}

const print = (response: object): void => console.log(JSON.stringify(response, null, 2));

export function household(program: Command): void {
  program
    .command('household')
    .description("answer one request in the form of PolicyEngine's household API")
    .argument('<file>', 'the request, as JSON')
    .addOption(
      new Option('--check', 'list unknown, unsupported and invalid inputs, and calculate nothing').conflicts(
        'explain',
      ),
    )
    .option('--explain', 'print the tree of values behind each result, in place of JSON')
    .option('--reform <file>', 'calculate under this reform')
    .action(async (file: string, flags: Flags) => {
      const { readYaml } = await import('../../../lib/common/yaml.js');
      const { readReform } = await import('../../../lib/rules/engine/reform.js');
      const { calculateHousehold, checkHousehold, householdError } =
        await import('../../../lib/rules/household/calculate.js');
      let problems;
      try {
        const request = await readYaml(file);
        const reform = flags.reform === undefined ? undefined : await readReform(flags.reform);
        if (!flags.check) {
          const { explanation, ...response } = calculateHousehold(request.value, {
            reform,
            explain: flags.explain,
            placeOf: (path) => request.originOf(path).place,
          });
          for (const warning of response.warnings ?? []) console.error(`warning: ${warning}`);
          return explanation === undefined ? print(response) : console.log(explanation);
        }
        problems = checkHousehold(request.value, { reform });
        if (problems.length === 0) return print({ status: 'ok', message: null, result: null, problems });
        const lines = problems.map(({ path, message }) => `\n  ${path}: ${message}`);
        throw new InputError(`${formatPlural(problems.length, 'problem')}:${lines.join('')}`, { file });
      } catch (error) {
        if (error instanceof InputError) print({ ...householdError(error), problems });
        throw error;
      }
    });
}
