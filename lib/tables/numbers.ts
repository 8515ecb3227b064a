/** Numbers as people and spreadsheets write them. */

export type DecimalMark = '.' | ',';

export interface Reading {
  readonly value: number;
  /** The decimal mark that this spelling implies, if only one makes sense of it. */
  readonly implies?: DecimalMark;
  /** The mark in a spelling like `1,234`. `value` takes it to group thousands; as a decimal mark it gives a thousandth of that. */
  readonly doubtful?: DecimalMark;
}

const CURRENCY = /(?<=^[-+( ]*)(?:US\$|USD|\$) ?| ?(?:USD|\$)(?=\)?$)/;
const DIGITS = /^(\d[\d.,' ]*|[.,]\d+)(e[+-]?\d+)?$/i;
const DOUBTFUL = /^[1-9]\d{0,2}([.,])\d{3}$/;
const SPELLINGS: Readonly<Record<DecimalMark, RegExp>> = {
  '.': /^(\d*|[1-9]\d{0,2}([,' ])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?$/,
  ',': /^(\d*|[1-9]\d{0,2}([.' ])\d{3}(?:\2\d{3})*)(?:,(\d+))?$/,
};
const LONGEST = 400;

/** The value of a short run of digits, or NaN. Most cells of a survey are one, so this goes first. */
export function readWhole(text: string): number {
  if (text.length === 0 || text.length > 15) return NaN;
  let value = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  return value;
}

/** Reads trimmed text such as `-1.5e3`, `$1,234.50`, `(1 234,5)` or `−7`. */
export function readNumber(text: string): Reading | undefined {
  if (text.length > LONGEST) return undefined;
  if (/^-?(?:\d+\.(?:\d\d?|\d{4,})|\d+)$/.test(text)) {
    return { value: Number(text), implies: text.includes('.') ? '.' : undefined };
  }
  const plain = text
    .replace(/\s+/g, ' ')
    .replace(/[！-～]/g, (wide) => wide.normalize('NFKC'))
    .replace(/[−–]/g, '-')
    .replaceAll('’', "'");
  // The accounting format's zero.
  if (/^\$ ?-$/.test(plain)) return { value: 0 };

  const bare = plain.replace(CURRENCY, '');
  const negative = /^\( ?(.+?) ?\)$|^- ?(.+)$|^(.+)-$/.exec(bare);
  const unsigned = negative ? (negative[1] ?? negative[2] ?? negative[3]) : bare.replace(/^\+/, '');
  const [, digits, exponent = ''] = DIGITS.exec(unsigned) ?? [];
  if (digits === undefined) return undefined;
  const sign = negative ? '-' : '';

  const doubtful = exponent ? undefined : (DOUBTFUL.exec(digits)?.[1] as DecimalMark | undefined);
  if (doubtful) {
    const value = Number(sign + digits.replace(doubtful, ''));
    // Those who write a decimal comma put the currency last.
    return doubtful === ',' && /\$ ?[-(]?\d/.test(plain) ? { value, implies: '.' } : { value, doubtful };
  }
  // With an exponent, 1,234E+5 is never grouped.
  for (const mark of exponent && !digits.includes('.') ? ([','] as const) : (['.', ','] as const)) {
    const parts = SPELLINGS[mark].exec(digits);
    if (!parts) continue;
    const value = Number(`${sign}${parts[1].replace(/\D/g, '')}.${parts[3] ?? ''}${exponent}`);
    return Number.isFinite(value) ? { value, implies: /[.,]/.test(digits) ? mark : undefined } : undefined;
  }
  return undefined;
}
