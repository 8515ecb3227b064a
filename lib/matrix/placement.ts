import { listOfItems } from '../common/arrays.js';
import { keyFor, keyWith, keyWithText } from '../common/random.js';
import type { Survey } from '../survey/survey.js';
import { surveyPlaces, type Plan } from './plan.js';

/** The records that a batch of households has in one state, in order of household and then of clone. */
export interface Placed {
  /** Household h of the batch has the records `start[h]` up to `start[h + 1]`. */
  readonly start: Uint32Array;
  /** For each record, a row of the batch. */
  readonly household: Uint32Array;
  readonly clone: Uint16Array;
  readonly cell: Uint16Array;
}

/** Places a batch's records, and returns a way to get those of each shard. */
export function placeRecords(plan: Plan, batch: Survey): (shard: number) => Placed {
  const seats = plan.regions.flatMap(({ districts }, shard) => districts.map((_, cell) => ({ shard, cell })));
  const shardOf = Uint8Array.from(seats, ({ shard }) => shard);
  const cellOf = Uint16Array.from(seats, ({ cell }) => cell);
  const seatOf = plan.geography === 'clone' ? walkDistricts(plan, batch, seats.length) : stayPut(plan, batch);
  const households = batch.household.ids.length;
  const { start, clone, cell } = sortByShard(seatOf, plan, shardOf, cellOf);
  return (shard) => {
    const own = start.slice(shard * households, (shard + 1) * households + 1);
    const [from, to] = [own[0], own[households]];
    for (let h = 0; h <= households; h++) own[h] -= from;
    return {
      start: own,
      household: listOfItems(own),
      clone: clone.subarray(from, to),
      cell: cell.subarray(from, to),
    };
  };
}

/** `start` has a list for each shard and household. */
function sortByShard(
  seatOf: Uint16Array,
  { clones, regions }: Plan,
  shardOf: Uint8Array,
  cellOf: Uint16Array,
): Omit<Placed, 'household'> {
  const households = seatOf.length / clones;
  const next = new Uint32Array(regions.length + 1);
  for (let record = 0; record < seatOf.length; record++) next[shardOf[seatOf[record]] + 1]++;
  for (let shard = 0; shard < regions.length; shard++) next[shard + 1] += next[shard];
  const start = new Uint32Array(regions.length * households + 1).fill(seatOf.length);
  const [clone, cell] = [new Uint16Array(seatOf.length), new Uint16Array(seatOf.length)];
  for (let h = 0; h < households; h++) {
    for (let shard = 0; shard < regions.length; shard++) start[shard * households + h] = next[shard];
    for (let copy = 0; copy < clones; copy++) {
      const seat = seatOf[h * clones + copy];
      const at = next[shardOf[seat]]++;
      clone[at] = copy;
      cell[at] = cellOf[seat];
    }
  }
  return { start, clone, cell };
}

/** Each household walks its own shuffle of the districts, and shuffles again once it has been to all of them. */
function walkDistricts({ clones, seed }: Plan, batch: Survey, districts: number): Uint16Array {
  const root = keyFor(seed, 'placement');
  const inOrder = Uint16Array.from({ length: districts }, (_, seat) => seat);
  const deck = new Uint16Array(districts);
  const seatOf = new Uint16Array(batch.household.ids.length * clones);
  batch.household.ids.forEach((id, household) => {
    const key = keyWithText(root, id);
    deck.set(inOrder);
    for (let clone = 0, dealt = 0; clone < clones; clone++) {
      const pick = dealt + Math.floor((keyWith(key, clone) / 2 ** 32) * (districts - dealt));
      const seat = deck[pick];
      deck[pick] = deck[dealt];
      seatOf[household * clones + clone] = deck[dealt] = seat;
      if (++dealt === districts) dealt = 0;
    }
  });
  return seatOf;
}

function stayPut({ regions }: Plan, batch: Survey): Uint16Array {
  const seats = regions.flatMap(({ state, districts }) =>
    districts.map((district) => `${state}:${district}`),
  );
  const seatAt = new Map(seats.map((place, seat) => [place, seat]));
  const districts = surveyPlaces(batch, 'district');
  return surveyPlaces(batch, 'state').map(
    (state, household) => seatAt.get(`${state}:${districts[household]}`) ?? 0,
  );
}
