import type { Chunk } from '../../lib/matrix/chunk.js';

/** Each pattern of some chunks as plain data, so that it does not matter where they were cut. */
export function patternsIn(chunks: readonly Chunk[]) {
  return chunks.flatMap(({ household, surveyWeight, householdKey, ...lists }) =>
    Array.from(household, (row, p) => [
      [row, surveyWeight[p], householdKey[p]],
      ...[lists.wide, lists.slots, lists.records, lists.own].map(({ start, ...fields }) =>
        Object.fromEntries(
          Object.entries(fields).map(([name, values]) => [
            name,
            [...values.subarray(start[p], start[p + 1])],
          ]),
        ),
      ),
    ]),
  );
}
