/** Tables for a terminal. */

/** The first `labels` columns go to the left, and the figures to the right. */
export function alignColumns(rows: readonly (readonly string[])[], labels = 1): string {
  // A user's text must not move the cursor or break the line.
  const safe = rows.map((row) => row.map((cell) => cell.replace(/\p{Cc}/gu, ' ')));
  const widths = safe[0].map((_, at) => safe.reduce((most, row) => Math.max(most, row[at].length), 0));
  const pad = (cell: string, at: number): string =>
    at < labels ? cell.padEnd(widths[at]) : cell.padStart(widths[at]);
  return safe.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
