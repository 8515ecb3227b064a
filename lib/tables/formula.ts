/** Text that a spreadsheet would run. */

const OPENER = /^(?:\s*[=+\-@＝＋－＠]|[\t\r])/;
const NUMBER = /^[+-](?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

export function isFormula(text: string): boolean {
  return OPENER.test(text) && !NUMBER.test(text);
}

/** Puts an apostrophe before a formula. One already behind apostrophes gets another, so `restore` is exact. */
export function defuse(text: string): string {
  return isFormula(text.replace(/^'+/, '')) ? `'${text}` : text;
}

export function restore(text: string): string {
  return text.startsWith("'") && isFormula(text.replace(/^'+/, '')) ? text.slice(1) : text;
}
