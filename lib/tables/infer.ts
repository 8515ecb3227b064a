/** Works out from its cells whether a column holds numbers, flags or text. */
import { InputError, type Place } from '../common/errors.js';
import { flagColumn, numberColumn, type Column } from './column.js';
import { Growing } from '../common/arrays.js';
import { readNumber, readWhole, type DecimalMark } from './numbers.js';
import { quoted } from './table.js';

const FLAGS = new Map([
  ...['true', 'yes', 'y', 'wahr', 'vrai', 'verdadero'].map((word) => [word, 1] as const),
  ...['false', 'no', 'n', 'falsch', 'faux', 'falso'].map((word) => [word, 0] as const),
]);
/** What programs write in place of a number that they lack. */
const FAILED_NUMBER =
  /^(?:[+-]?(?:nan|inf|infinity|∞|[\d.]+e\+?\d{3,})|<?n\/?a>?|null|\.|-|#n\/a|#[\w/]+[!?]|##+)$/i;

type PlaceOf = (row: number) => Place;

/** How many cells of one sort a column has, and the first of them. */
class Tally {
  count = 0;
  row = Infinity;
  text = '';

  add(row: number, text: string): void {
    if (this.count++ === 0) [this.row, this.text] = [row, text];
  }
}

/** Takes cells as numbers and flags for as long as they come. It keeps no text: a text column is read again. */
export class InferredCells {
  readonly implied = { '.': new Tally(), ',': new Tally() };
  readonly doubtful = { '.': new Tally(), ',': new Tally() };
  private readonly doubtfulRows = { '.': new Growing(Uint32Array), ',': new Growing(Uint32Array) };
  private readonly values = new Growing(Float64Array);
  private readonly blanks = new Tally();
  private readonly flags = new Tally();
  private readonly failed = new Tally();
  private readonly words = new Tally();
  /** Y and N are flags among flags, but among other words they are words. */
  private letters = 0;

  constructor(
    readonly name: string,
    private readonly mustBeNumbers: boolean,
  ) {}

  add(cell: string): void {
    const whole = readWhole(cell);
    this.values.push(Number.isNaN(whole) ? this.read(cell.trim(), this.values.length) : whole);
  }

  private read(text: string, row: number): number {
    const reading = readNumber(text);
    if (reading) {
      if (reading.implies) this.implied[reading.implies].add(row, text);
      if (reading.doubtful) {
        this.doubtful[reading.doubtful].add(row, text);
        this.doubtfulRows[reading.doubtful].push(row);
      }
      return reading.value;
    }
    const flag = FLAGS.get(text.toLowerCase());
    if (flag !== undefined) {
      this.flags.add(row, text);
      if (text.length === 1) this.letters++;
      return flag;
    }
    (text === '' ? this.blanks : FAILED_NUMBER.test(text) ? this.failed : this.words).add(row, text);
    return NaN;
  }

  /** Whether words outnumber the other cells. Fewer are taken for slips. */
  get isText(): boolean {
    if (this.mustBeNumbers || this.words.count === 0) return false;
    const words = this.words.count + this.letters;
    return words > this.values.length - this.blanks.count - this.failed.count - words;
  }

  /** Refuses the first cell that does not belong. */
  check(required: boolean, placeOf: PlaceOf): void {
    const refuse = (row: number, reason: string): never => {
      throw new InputError(reason, { ...placeOf(row), column: this.name });
    };
    const values = this.values.finish();
    const others = values.findIndex((value) => value !== 0 && value !== 1 && !Number.isNaN(value));
    const ofFlags = this.flags.count > 0 && others < 0 && !this.mustBeNumbers;
    const strays = [this.words, this.failed, ...(ofFlags ? [] : [this.flags])];
    const stray = strays.reduce((a, b) => (b.row < a.row ? b : a));
    if (stray === this.flags && !this.mustBeNumbers && this.flags.count * 2 > values.length) {
      refuse(others, `${values[others]} is not true or false, as the rest of the column is`);
    }
    if (stray.count > 0) {
      const wanted = ofFlags ? 'true or false' : stray === this.failed ? 'a finite number' : 'a number';
      refuse(stray.row, `${quoted(stray.text)} is not ${wanted}`);
    }
    if (required && this.blanks.count > 0) refuse(this.blanks.row, BLANK);
  }

  /** Flags with blanks among them come back as numbers, since only those can be NaN. */
  finish(mark: DecimalMark): Column {
    const values = this.values.finish();
    for (const row of this.doubtfulRows[mark].finish()) values[row] /= 1000;
    return this.flags.count > 0 && this.blanks.count === 0
      ? flagColumn(new Uint8Array(values))
      : numberColumn(values);
  }
}

export const BLANK = 'the cell is blank, and a blank is never taken for 0';

interface Evidence {
  count: number;
  text: string;
  place: Place;
}

/** A file has one decimal mark. Its numbers show which; failing that, commas between cells imply a point. */
export function decimalMark(
  columns: readonly InferredCells[],
  delimiter: string,
  placeOf: PlaceOf,
): DecimalMark {
  const gather = (sort: 'implied' | 'doubtful', mark: DecimalMark): Evidence | undefined => {
    const holders = columns.filter((column) => column[sort][mark].count > 0);
    if (holders.length === 0) return undefined;
    const { row, text } = holders[0][sort][mark];
    const count = holders.reduce((sum, column) => sum + column[sort][mark].count, 0);
    return { count, text, place: { ...placeOf(row), column: holders[0].name } };
  };
  const [point, comma] = [gather('implied', '.'), gather('implied', ',')];
  const doubtful = { '.': gather('doubtful', '.'), ',': gather('doubtful', ',') };

  // Between commas, 1.234 is a decimal and "1,234" a thousand, and one slip must not turn them all round.
  const usual = delimiter === ',' ? (doubtful['.'] ?? doubtful[',']) : undefined;
  const against = point ?? (comma && usual && usual.count >= comma.count ? usual : undefined);
  if (comma && against) {
    const [odd, other] = comma.count <= against.count ? [comma, against] : [against, comma];
    const { line, row, column } = other.place;
    throw new InputError(
      `${quoted(odd.text)} and ${quoted(other.text)} (${line ? `line ${line}` : `row ${row}`}, column ${column}) ` +
        'disagree on whether the decimal mark is a point or a comma; use one throughout',
      odd.place,
    );
  }
  if (comma) return ',';
  if (point || delimiter === ',') return '.';
  const unsure = doubtful[','] ?? (delimiter === ';' ? doubtful['.'] : undefined);
  if (!unsure) return '.';
  throw new InputError(
    `${quoted(unsure.text)} is ambiguous: no other number in the file shows whether its mark groups thousands ` +
      'or starts the decimals; write the numbers without thousands separators, or one of them with four decimals',
    unsure.place,
  );
}
