/** Finds a delimited file's header, below any title, and with it the delimiter. */
import { InputError } from '../common/errors.js';
import { lineRuns, parseRows } from './csv-rows.js';
import { restore } from './formula.js';
import { checkNames, columnName } from './table.js';

const DELIMITERS = [',', ';', '\t', '|'];
const LINES_SEARCHED = 200;
/** A heading may be wrapped inside its cell. */
const LINES_IN_HEADER = 20;

export interface Header {
  readonly line: number;
  readonly delimiter: string;
  /** Empty for a column with no heading. */
  readonly names: readonly string[];
}

interface Candidate extends Header {
  /** How many of the expected names it has. */
  readonly found: number;
  readonly isComment: boolean;
  /** A title is a single cell, though a spreadsheet pads it with empty ones. */
  readonly isSplit: boolean;
}

export function findHeader(bytes: Uint8Array, file: string, expect: readonly string[]): Header {
  let best: Candidate | undefined;
  for (const candidate of candidates(firstLines(bytes, file), expect)) {
    if (!best || rank(candidate) > rank(best)) best = candidate;
    if (best.found === expect.length && !best.isComment && best.isSplit) break;
  }
  if (!best) throw new InputError('the file is empty', { file });
  checkNames(best.names, expect, { file, line: best.line });
  return best;
}

/** Each line that is not blank, cut by the delimiter that suits it best. */
function* candidates(lines: readonly string[], expect: readonly string[]): Generator<Candidate> {
  let delimiters = DELIMITERS;
  for (const [at, text] of lines.entries()) {
    // Excel's way to declare the delimiter.
    const declared = /^"?sep=([,;\t|:~])/i.exec(text);
    if (declared) delimiters = [declared[1]];
    if (declared || /^[\s,;|"]*$/.test(text)) continue;

    const isComment = /^\s*#(?![,;\t|])/.test(text);
    const whole = text.includes('"') ? lines.slice(at, at + LINES_IN_HEADER).join('\n') : text;
    // NumPy writes its header as a comment.
    const row = whole.replace(/^# /, '');
    const readings = delimiters.map((delimiter): Candidate => {
      const cells = parseRows(row, delimiter, 1).data.at(0) ?? [];
      const names = cells.map((cell) => columnName(restore(cell)));
      const found = expect.filter((name) => names.includes(name)).length;
      return { line: at + 1, delimiter, names, found, isComment, isSplit: names.filter(Boolean).length > 1 };
    });
    yield readings.sort((a, b) => b.found - a.found || b.names.length - a.names.length)[0];
  }
}

/** If no line has any expected name, the likeliest header is still wanted, to say what it lacks. */
function rank({ found, isComment, isSplit }: Candidate): number {
  return 4 * found + 2 * Number(!isComment) + Number(isSplit);
}

function firstLines(bytes: Uint8Array, file: string): string[] {
  const lines: string[] = [];
  for (const run of lineRuns(bytes, file)) {
    lines.push(...run.slice(0, -1).split('\n', LINES_SEARCHED - lines.length));
    if (lines.length >= LINES_SEARCHED) break;
  }
  return lines;
}
