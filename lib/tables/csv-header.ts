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

export function findHeader(bytes: Uint8Array, file: string, expect: readonly string[]): Header {
  const lines = firstLines(bytes, file);
  let delimiters = DELIMITERS;
  let best: { header: Header; score: number[] } | undefined;
  for (const [at, text] of lines.entries()) {
    // Excel's way to declare the delimiter.
    const declared = /^"?sep=([,;\t|: ~])/i.exec(text);
    if (declared) delimiters = [declared[1]];
    if (declared || /^[\s,;|"]*$/.test(text)) continue;

    const isComment = text.trimStart().startsWith('#');
    const row = text.includes('"') ? lines.slice(at, at + LINES_IN_HEADER).join('\n') : text;
    for (const delimiter of delimiters) {
      // NumPy writes its header as a comment.
      const cells = parseRows(row.replace(/^# /, ''), delimiter, 1).data.at(0) ?? [];
      const names = cells.map((cell) => columnName(restore(cell)));
      const found = expect.filter((name) => names.includes(name)).length;
      // With nothing to go by, a title is told from the header by being a single cell.
      const score = [found, Number(!isComment), Number(names.filter(Boolean).length > 1)];
      if (
        !best ||
        isBetter(score, best.score) ||
        (best.header.line === at + 1 && isWider(names, score, best))
      ) {
        best = { header: { line: at + 1, delimiter, names }, score };
      }
    }
    if (best?.score[0] === expect.length && best.score[1] && best.score[2]) break;
  }
  if (!best) throw new InputError('the file is empty', { file });
  checkNames(best.header.names, expect, { file, line: best.header.line });
  return best.header;
}

function isBetter(score: readonly number[], than: readonly number[]): boolean {
  const at = score.findIndex((part, index) => part !== than[index]);
  return at >= 0 && score[at] > than[at];
}

function isWider(
  names: readonly string[],
  score: readonly number[],
  best: { header: Header; score: number[] },
): boolean {
  return !isBetter(best.score, score) && names.length > best.header.names.length;
}

function firstLines(bytes: Uint8Array, file: string): string[] {
  const lines: string[] = [];
  for (const run of lineRuns(bytes, file)) {
    lines.push(...run.slice(0, -1).split('\n', LINES_SEARCHED - lines.length));
    if (lines.length >= LINES_SEARCHED) break;
  }
  return lines;
}
