/** Filters as text: `tax_unit_is_filer==1 & adjusted_gross_income>=$50,000`. */
import { InputError, type Place } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';
import { parseNumeral } from '../common/numeral.js';
import { columnName, quoted } from '../tables/table.js';
import type { Filter, Measure, Operator, Term } from './target.js';

const OPERATORS = new Map<string, Operator>([
  ['==', '=='],
  ['=', '=='],
  ['!=', '!='],
  ['≠', '!='],
  ['>', '>'],
  ['>=', '>='],
  ['≥', '>='],
  ['<', '<'],
  ['<=', '<='],
  ['≤', '<='],
]);

const WORDS = new Map([
  ['true', 1],
  ['yes', 1],
  ['false', 0],
  ['no', 0],
  ['inf', Infinity],
  ['+inf', Infinity],
  ['-inf', -Infinity],
  ['infinity', Infinity],
  ['-infinity', -Infinity],
]);

// A quote inside a label is doubled. Word processors and spreadsheets curl the outer pair.
const QUOTED = `"(?:[^"]|"")*"|'(?:[^']|'')*'|“[^”]*”|‘[^’]*’`;
const TOKEN = new RegExp(
  String.raw`\s*(?:(?<quoted>${QUOTED})|(?<operator>[=!<>≠≥≤]+)|(?<and>&+)|(?<plain>[^\s=!<>≠≥≤&][^=!<>≠≥≤&]*))`,
  'gy',
);

interface Token {
  readonly kind: 'quoted' | 'operator' | 'and' | 'plain';
  readonly text: string;
}

type Refuse = (why: string) => never;

/** Blank text is the filter that admits everyone. */
export function parseFilter(text: string, place?: Place): Filter {
  checkLimit('filterLength', text.length, place);
  return parseStoredFilter(text, place);
}

/** With no limit on length, since `formatFilter` may write more than was typed. */
export function parseStoredFilter(text: string, place?: Place): Filter {
  if (text.trim() === '') return [];
  const refuse: Refuse = (why) => {
    throw new InputError(`cannot read the filter ${quoted(text.trim())}: ${why}`, place);
  };
  const terms: Token[][] = [[]];
  for (const token of tokenise(text)) {
    if (token.kind === 'plain') checkPlain(token.text, refuse);
    if (token.kind !== 'and') terms[terms.length - 1].push(token);
    else if (token.text === '&') terms.push([]);
    else refuse('join terms with a single &');
  }
  return terms.map((tokens) => readTerm(tokens, refuse));
}

function tokenise(text: string): Token[] {
  return Array.from(text.matchAll(TOKEN), ({ 0: match, groups }) => {
    const kind = (['quoted', 'operator', 'and'] as const).find((name) => groups?.[name]) ?? 'plain';
    return { kind, text: match.trim() };
  });
}

function checkPlain(text: string, refuse: Refuse): void {
  // A lone OR is Oregon.
  if (text.includes('|') || /(^|\s)or\s/i.test(text) || /\sor$/i.test(text)) {
    refuse('there is no "or"; all terms must hold, so make a target for each case, or put a label in quotes');
  }
  if (/(^|\s)and\s|\sand$/i.test(text)) refuse('join terms with &, or put a label that has "and" in quotes');
  if (/[()[\]]/.test(text)) refuse('leave out the brackets, or put a label that has them in quotes');
  if (/^['"“‘]/.test(text)) refuse('a quote is not closed');
}

function readTerm(tokens: readonly Token[], refuse: Refuse): Term {
  if (tokens.length === 0) refuse('a term is empty; & needs a comparison on each side');
  const written = quoted(tokens.map(({ text }) => text).join(''));
  const operators = tokens.filter(({ kind }) => kind === 'operator');
  if (operators.length === 0) {
    refuse(`${written} is not a comparison; use one of == != > >= < <=, as in age>=18 or is_disabled==1`);
  }
  if (operators.length > 1) {
    refuse(`${written} chains comparisons; give each its own term, as in age>=5 & age<10`);
  }
  const operator =
    OPERATORS.get(operators[0].text) ??
    refuse(`"${operators[0].text}" is not an operator; use one of == != > >= < <=`);

  const [left, middle, right] = tokens;
  if (left.kind !== 'plain' || middle.kind !== 'operator' || parseNumeral(left.text) !== undefined) {
    refuse(`${written} must start with the name of a variable`);
  }
  if (tokens.length === 2) refuse(`${written} has no value to compare with`);
  if (tokens.length > 3) refuse(`${written} has more than one value`);

  const value = right.kind === 'quoted' ? unquote(right.text) : (numberOf(right.text) ?? right.text);
  if (typeof value === 'string' && operator !== '==' && operator !== '!=') {
    const hint = /\d,\d/.test(value) ? ' (the decimal mark in a filter is a point)' : '';
    refuse(`${operator} needs a number, and ${quoted(value)} is not one${hint}`);
  }
  return { variable: columnName(left.text), operator, value };
}

function unquote(text: string): string {
  const [quote] = text;
  return `"'`.includes(quote) ? text.slice(1, -1).replaceAll(quote + quote, quote) : text.slice(1, -1);
}

/** The number that an unquoted value means, or undefined if it is a label. */
export function numberOf(text: string): number | undefined {
  return WORDS.get(text.toLowerCase()) ?? parseNumeral(text);
}

/** `age>=5`. */
export function formatTerm({ variable, operator, value }: Term): string {
  if (typeof value === 'number') return variable + operator + String(value).replace('Infinity', 'inf');
  const bare = /^[A-Za-z_]\w*$/.test(value) && numberOf(value) === undefined;
  return variable + operator + (bare ? value : `"${value.replaceAll('"', '""')}"`);
}

/** Text that `parseFilter` reads back as the same filter. */
export function formatFilter(filter: Filter): string {
  return filter.map(formatTerm).join(' & ');
}

/** `household_count where snap>0`, for messages. */
export function describeMeasure({ variable, filter }: Measure): string {
  return filter.length === 0 ? variable : `${variable} where ${formatFilter(filter)}`;
}

/** Equal for terms that admit the same people. Labels match without regard to case. */
export function termKey(term: Term): string {
  return formatTerm(typeof term.value === 'string' ? { ...term, value: term.value.toLowerCase() } : term);
}

/** Equal for measures that differ only in how they are written: order of terms, repeats, case or spelling. */
export function measureKey({ variable, filter }: Measure): string {
  return [variable, ...[...new Set(filter.map(termKey))].sort()].join(' & ');
}
