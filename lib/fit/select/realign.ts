/** A checkpoint names its records by key, because a later release may hold a shard's records in another order. */
import { gather } from '../../common/arrays.js';
import { InputError } from '../../common/errors.js';
import type { Shard } from '../../matrix/shard.js';
import type { SavedArrays } from '../journal.js';
import { GATE_ARRAYS } from './gates.js';

export function withKeys(saved: SavedArrays, { key }: Shard): SavedArrays {
  return { ...saved, key: saved.live ? gather(key, saved.live as Uint32Array) : key };
}

/** Puts saved gates in the shard's order. The few records that share a key may exchange theirs, if it differs. */
export function realign(saved: SavedArrays, shard: Shard): SavedArrays {
  const { key: now } = withKeys(saved, shard);
  if (now.length === saved.key.length && now.every((key, at) => key === saved.key[at])) return saved;

  const savedAt = new Map<number, number[]>();
  saved.key.forEach((key, at) => savedAt.set(key, [...(savedAt.get(key) ?? []), at]));
  const [live, from]: number[][] = [[], []];
  shard.key.forEach((key, record) => {
    const at = savedAt.get(key)?.shift();
    if (at === undefined) return;
    live.push(record);
    from.push(at);
  });
  if (from.length !== saved.key.length || (!saved.live && from.length !== shard.key.length))
    throw new InputError(`the checkpoint of shard ${shard.index} is of other records; start the fit again`);
  const order = Uint32Array.from(from);
  return {
    ...saved,
    ...Object.fromEntries(GATE_ARRAYS.map((name) => [name, gather(saved[name], order)])),
    ...(saved.live && { live: Uint32Array.from(live) }),
  };
}
