/** Solves a Newton system by conjugate gradients, for blocks that are too big to factorise. */
import type { Team } from '../team.js';
import { Entries } from '../wasm/resident.js';
import type { LinearPart, LinearSolver } from './direct.js';

export const MOST_ITERATIONS = 200;
/** Newton's method needs only a rough direction. */
const RELATIVE_RESIDUAL = 0.01;

export const solveIteratively: LinearSolver = async (team, parts) => {
  const releases = parts.map(({ resident }) => resident.arena.mark());
  const scratch = parts.map(({ resident }) => resident.perRecord());
  const diagonal = parts.map(({ resident, slopes }) => resident.totals(slopes, Entries.squared));
  await team.complete(diagonal);
  const precondition = (vectors: Float64Array[]): Float64Array[] =>
    vectors.map((rows, own) =>
      rows.map((value, row) => value / (diagonal[own][row] + parts[own].ridge[row])),
    );

  const solution = parts.map(({ right }) => new Float64Array(right.length));
  const residual = parts.map(({ right }) => right.slice());
  let direction = precondition(residual);
  let size = await dot(team, residual, direction);
  const enough = RELATIVE_RESIDUAL ** 2 * size;
  for (let iteration = 0; iteration < MOST_ITERATIONS && size > enough; iteration++) {
    const product = await multiply(team, parts, direction, scratch);
    const length = size / (await dot(team, direction, product));
    addMultiple(solution, length, direction);
    addMultiple(residual, -length, product);
    const next = precondition(residual);
    const nextSize = await dot(team, residual, next);
    addMultiple(next, nextSize / size, direction);
    [direction, size] = [next, nextSize];
  }
  for (const release of releases) release();
  return solution;
};

async function multiply(
  team: Team,
  parts: readonly LinearPart[],
  vectors: readonly Float64Array[],
  scratch: readonly Float64Array[],
): Promise<Float64Array[]> {
  const products = parts.map(({ resident, slopes }, own) => {
    const byRecord = scratch[own];
    resident.project(vectors[own], byRecord);
    for (let r = 0; r < byRecord.length; r++) byRecord[r] *= slopes[r];
    return resident.totals(byRecord);
  });
  await team.complete(products);
  return products.map((rows, own) =>
    rows.map((value, row) => value + parts[own].ridge[row] * vectors[own][row]),
  );
}

async function dot(
  team: Team,
  left: readonly Float64Array[],
  right: readonly Float64Array[],
): Promise<number> {
  const [sum] = await team.sum(
    left.map((rows, own) => {
      let part = 0;
      for (let row = team.firstRow(own); row < rows.length; row++) part += rows[row] * right[own][row];
      return [part];
    }),
  );
  return sum;
}

function addMultiple(sums: readonly Float64Array[], factor: number, terms: readonly Float64Array[]): void {
  sums.forEach((rows, own) => terms[own].forEach((term, row) => (rows[row] += factor * term)));
}
