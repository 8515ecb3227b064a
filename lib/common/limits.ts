import { LimitError, type Place } from './errors.js';
import { formatCount } from './format.js';

const MIB = 2 ** 20;

/** Set well above real use, so that a slip is refused at once. docs/limits.md lists them. */
export const LIMITS = {
  records: { most: 500_000_000, of: 'records (households × clones)' },
  clones: { most: 65_535, of: 'clones' },
  targets: { most: 1_000_000, of: 'targets' },
  filterLength: { most: 2_000, of: 'characters in a filter' },
  yamlBytes: { most: MIB, of: 'bytes in a YAML file' },
  yamlDepth: { most: 100, of: 'levels of nesting in a YAML file' },
  yamlAliases: { most: 1_000, of: 'aliases in a YAML file' },
  unpackedBytes: { most: 2000 * MIB, of: 'bytes in a table once unpacked' },
  columns: { most: 20_000, of: 'columns in a table' },
  rowLength: { most: 4_000_000, of: 'characters in a row of a table' },
  labels: { most: 16_000_000, of: 'different ids or texts in a column' },
  requestBytes: { most: MIB, of: 'bytes in a household request' },
  situationPeople: { most: 1_000, of: 'people in a household request' },
  sweptPeople: { most: 25_000, of: 'people × points on the axes of a household request' },
  requestValues: { most: 1_000_000, of: 'inputs and results × points in a household request' },
  requestChanges: { most: 1_000, of: 'parameter changes in a household request' },
  jobFiles: { most: 1_000, of: 'files sent with a job' },
  categories: { most: 1_024, of: 'categories in a column to impute from' },
  regressionTerms: { most: 2_000, of: 'numbers and categories in a regression' },
  trees: { most: 2_000, of: 'trees in a forest' },
  validatedPeople: { most: 4_000_000, of: 'people in a file to validate' },
  objectBytes: { most: 5120 * MIB, of: 'bytes in a file for a bucket' },
  threads: { most: 256, of: 'threads' },
} as const;

export function checkLimit(limit: keyof typeof LIMITS, amount: number, place?: Place): void {
  const { most, of } = LIMITS[limit];
  if (amount > most) {
    throw new LimitError(`${formatCount(amount)} ${of} is past the limit of ${formatCount(most)}`, place);
  }
}
