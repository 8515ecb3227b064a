const DIGITS = String.raw`(?:\d+(?:_\d+)*|[1-9]\d{0,2}(?:,\d{3})+)`;
const NUMERAL = new RegExp(String.raw`^(?:[-+]?\$?|\$[-+])(?:${DIGITS}(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$`, 'i');

/**
 * A number as someone types it into a filter or a setting: `1e-4`, `250_000`, `-$1,234.50`. The point is the
 * only decimal mark, so commas must group by thousands. Undefined for anything else.
 */
export function parseNumeral(text: string): number | undefined {
  const typed = text.trim().replace('\u2212', '-');
  // Adding 0 turns -0 into 0.
  return NUMERAL.test(typed) ? Number(typed.replace(/[$,_]/g, '')) + 0 : undefined;
}
