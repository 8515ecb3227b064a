/** Reading YAML (or JSON) that a user wrote, and remembering where each value stood. */
import {
  Composer,
  CST,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  Parser,
  visit,
} from 'yaml';
import type { Document, Node, Pair, YAMLError, YAMLMap } from 'yaml';
import { InputError, LimitError, type Place } from './errors.js';
import { checkLimit, LIMITS } from './limits.js';
import { readTextFile } from './text.js';

/** Keys and list positions, from the top of a document down. */
export type Path = readonly PropertyKey[];

export interface Origin {
  readonly place: Place;
  /** An unquoted value as it was typed: `007`, where YAML gives 7. */
  readonly typed?: string;
}

export interface YamlDocument {
  /** Plain data; null for an empty document. */
  readonly value: unknown;
  /** Where a key or item stands, or else the nearest one above it that exists. */
  originOf(path: Path): Origin;
}

type PairsByKey = Map<YAMLMap, Map<string, Pair>>;
type Refuse = (why: string, offset?: number) => never;

export async function readYaml(file: string): Promise<YamlDocument> {
  return parseYaml(await readTextFile(file, 'yamlBytes'), { file });
}

export function parseYaml(source: string, place: Place = {}): YamlDocument {
  checkLimit('yamlBytes', Buffer.byteLength(source), place);
  // Old Macs end lines with a bare CR, and text pasted from a web page is indented with no-break spaces.
  const text = source.replace(/\r\n?/g, '\n').replaceAll('\u00a0', ' ');
  const lines = new LineCounter();
  const at = (offset?: number): Place =>
    offset === undefined ? place : { ...place, line: lines.linePos(offset).line };
  const refuse: Refuse = (why, offset) => {
    throw new InputError(why, at(offset));
  };

  const tokens = tokenise(text, lines, at);
  // The library's own test for repeated keys is quadratic, and names only one of the lines.
  const composer = new Composer({ uniqueKeys: false, merge: true, logLevel: 'error' });
  const [document, ...others] = composer.compose(tokens, true, text.length);
  const [problem] = [...document.errors, ...document.warnings];
  if (problem) refuse(explain(problem), problem.pos[0]);
  const second = others.find(({ contents }) => contents?.range[0] !== contents?.range[1]);
  if (second) refuse('a second YAML document starts here, and only one is read', second.range[0]);

  const pairs: PairsByKey = new Map();
  visit(document, {
    Map(_, map) {
      rejoinNumbers(map, text);
      pairs.set(map, indexKeys(map, at));
    },
  });
  checkAliases(document, at);
  return {
    value: toData(document, refuse),
    originOf(path) {
      const { offset, node } = find(document, pairs, path);
      return { place: at(offset), typed: isScalar(node) && node.type === 'PLAIN' ? node.source : undefined };
    },
  };
}

function explain({ code, message }: YAMLError): string {
  if (code === 'TAB_AS_INDENT') return 'YAML does not allow tabs for indenting; use spaces';
  if (code === 'BLOCK_AS_IMPLICIT_KEY' || code === 'MULTILINE_IMPLICIT_KEY') {
    return 'this is not valid YAML: check the indentation from here, and that each key has ": " after it';
  }
  const hint = code === 'BAD_DQ_ESCAPE' ? "; put a Windows path in 'single quotes'" : '';
  return `this is not valid YAML: ${message}${hint}`;
}

/** Watches the depth as it goes, because the library recurses on it. */
function tokenise(text: string, lines: LineCounter, at: (offset: number) => Place): CST.Token[] {
  lines.addNewLine(0);
  const parser = new Parser(lines.addNewLine);
  const tokens: CST.Token[] = [];
  for (const lexeme of new Lexer().lex(text)) {
    tokens.push(...parser.next(lexeme));
    if (parser.stack.length > LIMITS.yamlDepth.most) {
      checkLimit('yamlDepth', parser.stack.filter(CST.isCollection).length, at(parser.offset));
    }
  }
  return [...tokens, ...parser.end()];
}

/** Inside braces, YAML takes `records: 250,000` for 250 and then a key `000`. This makes it one value again. */
function rejoinNumbers(map: YAMLMap, text: string): void {
  if (!map.flow) return;
  let last: unknown;
  map.items = map.items.filter(({ key, value }) => {
    if (value === null && isScalar(key) && key.range && isScalar(last) && last.range) {
      if (/^\d,\d$/.test(text.slice(last.range[1] - 1, key.range[0] + 1))) {
        last.value = last.source = text.slice(last.range[0], key.range[1]);
        last.range[1] = key.range[1];
        return false;
      }
    }
    last = value;
    return true;
  });
}

/** Refuses a key that is repeated, or is not a name. */
function indexKeys(map: YAMLMap, at: (offset?: number) => Place): Map<string, Pair> {
  const pairs = new Map<string, Pair>();
  for (const pair of map.items) {
    const place = at(startOf(pair.key) ?? startOf(map));
    if (!isScalar(pair.key)) throw new InputError('a key must be a plain name', place);
    const name = String(pair.key.value);
    const earlier = pairs.get(name);
    if (earlier) {
      throw new InputError(
        `the key "${name}" is already set on line ${at(startOf(earlier.key)).line}`,
        place,
      );
    }
    pairs.set(name, pair);
  }
  return pairs;
}

/** Measures the document as if its aliases were written out, without writing them out. */
function checkAliases(document: Document, at: (offset?: number) => Place): void {
  const anchors = new Map<string, { size?: number }>();
  let aliases = 0;
  const sizeOf = (node: unknown): number => {
    if (!isNode(node)) return 0;
    const place = (): Place => at(startOf(node));
    if (isAlias(node)) {
      checkLimit('yamlAliases', ++aliases, place());
      const anchor = anchors.get(node.source);
      if (anchor?.size !== undefined) return anchor.size;
      const why = anchor ? 'is inside the value that it stands for' : 'has no anchor before it';
      throw new InputError(`the alias *${node.source} ${why}; if it is text, put it in quotes`, place());
    }
    const anchor: { size?: number } = {};
    if (node.anchor) anchors.set(node.anchor, anchor);
    let size = isScalar(node) ? 1 + (node.source?.length ?? 0) : 1;
    if (isMap(node)) for (const { key, value } of node.items) size += sizeOf(key) + sizeOf(value);
    if (isSeq(node)) for (const item of node.items) size += sizeOf(item);
    if (aliases > 0 && size > LIMITS.yamlBytes.most) {
      throw new LimitError('with its aliases written out, this is past the size limit for YAML', place());
    }
    return (anchor.size = size);
  };
  sizeOf(document.contents);
}

function toData(document: Document, refuse: Refuse): unknown {
  try {
    return document.toJS({ maxAliasCount: -1 });
  } catch (error) {
    // Such as a `<<` key whose value is not a map.
    return refuse(`this is not valid YAML: ${(error as Error).message}`);
  }
}

function find(document: Document, pairs: PairsByKey, path: Path): { offset?: number; node?: unknown } {
  let node: unknown = document.contents;
  let offset: number | undefined;
  for (const step of path) {
    const pair = isMap(node) ? pairs.get(node)?.get(String(step)) : undefined;
    const start = pair ? pair.key : isSeq(node) ? node.items[Number(step)] : undefined;
    if (start === undefined) return { offset };
    offset = startOf(start);
    node = pair ? pair.value : start;
  }
  return { offset, node };
}

function startOf(node: unknown): number | undefined {
  return (node as Node | null)?.range?.[0];
}
