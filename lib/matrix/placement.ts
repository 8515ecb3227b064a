import { groupBy } from '../common/arrays.js';
import { keyFor, keyWith, keyWithText } from '../common/random.js';
import type { Survey } from '../survey/survey.js';
import { surveyPlaces, type Plan } from './plan.js';

/** The records that a batch of households has in one state, in order of household and then of clone. */
export interface Placed {
  /** A row of the batch. */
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
  const { start, members } = groupBy(
    seatOf.map((seat) => shardOf[seat]),
    plan.regions.length,
  );
  return (shard) => {
    const records = members.subarray(start[shard], start[shard + 1]);
    const placed = {
      household: new Uint32Array(records.length),
      clone: new Uint16Array(records.length),
      cell: new Uint16Array(records.length),
    };
    for (let i = 0; i < records.length; i++) {
      placed.household[i] = records[i] / plan.clones;
      placed.clone[i] = records[i] % plan.clones;
      placed.cell[i] = cellOf[seatOf[records[i]]];
    }
    return placed;
  };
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
    for (let clone = 0, dealt = 0; clone < clones; clone++, dealt = (dealt + 1) % districts) {
      const pick = dealt + Math.floor((keyWith(key, clone) / 2 ** 32) * (districts - dealt));
      const seat = deck[pick];
      deck[pick] = deck[dealt];
      seatOf[household * clones + clone] = deck[dealt] = seat;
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
