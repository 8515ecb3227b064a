/**
 * Counter-based random numbers. A draw is a hash of what it is for (seed, purpose, household, clone), so
 * it does not depend on the order of work, on the batch, or on how many threads share the job.
 */

/** Scrambles 32 bits, with the multipliers of Chris Wellons's public-domain `lowbias32`. */
function scramble(bits: number): number {
  let x = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
  return (x ^ (x >>> 16)) >>> 0;
}

/** Narrows a key by a 32-bit counter. */
export function keyWith(key: number, counter: number): number {
  return scramble(key ^ scramble(counter + 0x9e3779b9));
}

/** Narrows a key by a label, such as a household's id. */
export function keyWithText(key: number, text: string): number {
  let narrowed = key;
  for (let i = 0; i < text.length; i++) narrowed = keyWith(narrowed, text.charCodeAt(i));
  return keyWith(narrowed, text.length);
}

/** The root key of every draw made for one purpose. */
export function keyFor(seed: number, purpose: string): number {
  return keyWithText(0, `${seed}:${purpose}`);
}

/** The uniform number, strictly between 0 and 1, at position `counter` of a key's stream. */
export function uniform(key: number, counter: number): number {
  return (keyWith(key, counter) + 0.5) / 2 ** 32;
}

/** A standard normal number, by Box and Muller's method. Uses positions 2·counter and 2·counter + 1. */
export function normal(key: number, counter: number): number {
  const radius = Math.sqrt(-2 * Math.log(uniform(key, 2 * counter)));
  return radius * Math.cos(2 * Math.PI * uniform(key, 2 * counter + 1));
}
