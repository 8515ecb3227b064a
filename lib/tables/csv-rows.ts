/** Cuts delimited text into rows, keeping count of lines. */
import Papa from 'papaparse';
import { InputError } from '../common/errors.js';
import { checkLimit, LIMITS } from '../common/limits.js';
import { decodePieces } from '../common/text.js';

/** The text in runs of whole lines, each line ended by `\n`. */
export function* lineRuns(bytes: Uint8Array, file: string): Generator<string> {
  let rest = '';
  let afterReturn = false;
  for (const raw of decodePieces(bytes, file)) {
    const piece = (afterReturn && raw.startsWith('\n') ? raw.slice(1) : raw).replace(/\r\n?/g, '\n');
    afterReturn = raw.endsWith('\r');
    const end = piece.lastIndexOf('\n') + 1;
    if (end > 0) yield rest + piece.slice(0, end);
    rest = end > 0 ? piece.slice(end) : rest + piece;
    checkLimit('rowLength', rest.length, { file });
  }
  // Some old tools end a file with Ctrl-Z.
  if (rest.endsWith('\x1a')) rest = rest.slice(0, -1);
  if (rest !== '') yield `${rest}\n`;
}

export function parseRows(text: string, delimiter: string, preview = 0): Papa.ParseResult<string[]> {
  // The parser sees a quote only at the very start of a cell, but people type a space after the delimiter.
  const spacedQuote = new RegExp(`(^|[${delimiter}]) *("[^"]*(?:""[^"]*)*"?)`, 'gm');
  const tidy = text.includes(' "') ? text.replace(spacedQuote, '$1$2') : text;
  return Papa.parse<string[]>(tidy, { delimiter, newline: '\n', preview });
}

/** Visits each row from `firstLine` on, with the line on which it starts. */
export function forEachRow(
  bytes: Uint8Array,
  { file, delimiter, firstLine }: { file: string; delimiter: string; firstLine: number },
  visit: (cells: string[], line: number) => void,
): void {
  let line = 1;
  let open = '';
  for (const run of lineRuns(bytes, file)) {
    let text = open + run;
    for (; line < firstLine && text !== ''; line++) text = afterLines(text, 1);
    const start = line;
    const { data, errors } = parseRows(text, delimiter);
    const fault = errors.at(0);
    const hasQuotes = text.includes('"');
    // The last row is the nothing after the final line end, or one whose quote closes in a later run.
    for (let row = 0; row < (fault?.row ?? data.length - 1); row++) {
      visit(data[row], line);
      line += hasQuotes ? linesIn(data[row]) : 1;
    }
    if (fault && fault.code !== 'MissingQuotes') {
      throw new InputError(
        'a quoted cell is not closed properly; a quotation mark inside one is written twice ("")',
        { file, line },
      );
    }
    open = fault ? afterLines(text, line - start) : '';
    if (open.length > LIMITS.rowLength.most) break;
  }
  if (open !== '') throw new InputError('a quotation mark opens a cell and is never closed', { file, line });
}

function afterLines(text: string, count: number): string {
  let at = 0;
  for (let line = 0; line < count; line++) at = text.indexOf('\n', at) + 1;
  return text.slice(at);
}

function linesIn(cells: readonly string[]): number {
  let lines = 1;
  for (const cell of cells) if (cell.includes('\n')) lines += cell.split('\n').length - 1;
  return lines;
}
