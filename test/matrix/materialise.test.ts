import { beforeAll, describe, expect, it } from 'vitest';
import { readJob } from '../../lib/job/read-job.js';
import { prepareJob, rulesFor, type PreparedJob } from '../../lib/job/prepare.js';
import { assembleShard, householdsOfRecords } from '../../lib/matrix/assemble.js';
import { decodeChunk, encodeChunk, sliceChunk } from '../../lib/matrix/chunk.js';
import { layOutRows } from '../../lib/matrix/layout.js';
import { Materialiser } from '../../lib/matrix/materialise.js';
import { placeRecords } from '../../lib/matrix/placement.js';
import { planMatrix, tasksOf, type Plan } from '../../lib/matrix/plan.js';
import { forEachEntry, NO_TARGET } from '../../lib/matrix/shard.js';
import { TakeUpDraws } from '../../lib/matrix/take-up.js';
import type { Rules } from '../../lib/rules/rules.js';
import { takeHouseholds } from '../../lib/survey/households.js';
import { MeasureEvaluator, variablesOf } from '../../lib/targets/measure.js';
import { exampleJob } from '../support/jobs.js';
import { patternsIn } from '../support/chunks.js';

let prepared: PreparedJob;
let rules: Rules;
let plan: Plan;

beforeAll(async () => {
  const { job, folder } = await readJob((await exampleJob(['AK', 'NV', 'IA'], { clones: 20 }, 30)).job);
  prepared = await prepareJob(job, folder);
  rules = await rulesFor(job, prepared.survey);
  plan = prepared.manifest.plan;
});

async function chunksOf(changes: Partial<Plan>) {
  const changed = planMatrix(prepared.survey, prepared.targets, { ...plan, ...changes });
  const materialiser = await Materialiser.open(changed, prepared.survey, prepared.targets, rules);
  const chunks = changed.regions.map(() => [] as Awaited<ReturnType<Materialiser['materialise']>>[]);
  for (const task of tasksOf(changed)) chunks[task.shard].push(await materialiser.materialise(task));
  return chunks;
}

describe('the factored matrix', () => {
  it.each([1, 20])('has the entries of each record calculated on its own, at %i clones', async (clones) => {
    const { survey, targets } = prepared;
    const layouts = layOutRows(plan.regions, targets);
    for (const [index, chunks] of (await chunksOf({ clones })).entries()) {
      const { state, districts } = plan.regions[index];
      const { shard, origins } = assembleShard(index, layouts[index].rows, chunks);
      const found = targets.map(() => new Float64Array(shard.cell.length));
      forEachEntry(shard, (row, record, value) => {
        if (shard.rows.target[row] !== NO_TARGET) found[shard.rows.target[row]][record] += value;
      });

      const households = householdsOfRecords(shard, origins, Uint32Array.from(shard.cell.keys()));
      const expanded = takeHouseholds(survey, households).survey;
      const flags = rules.takeUpFlags.map((flag) => {
        const draws = new TakeUpDraws(flag, survey, plan.seed);
        draws.enter(state);
        return [flag.name, draws.column(households, origins.clone)] as const;
      });
      const columns = await rules
        .open(expanded)
        .calculate(variablesOf(targets), { state, inputs: new Map(flags) });
      const evaluator = new MeasureEvaluator(expanded, rules.variables);
      targets.forEach(({ area, name }, t) => {
        const inArea = (record: number) =>
          area.level === 'district'
            ? districts[shard.cell[record]] === area.district
            : area.level === 'national' || area.state === state;
        const expected = evaluator
          .evaluate(targets[t], columns)
          .map((value, record) => (inArea(record) ? value : 0));
        expect(
          expected.every((value, record) => value === found[t][record]),
          name,
        ).toBe(true);
      });
    }
  });

  it('does not depend on the batch size', async () => {
    expect((await chunksOf({ batchSize: 37 })).map(patternsIn)).toEqual((await chunksOf({})).map(patternsIn));
  });

  it('splits patterns only where take-up changes a measure', async () => {
    const patterns = async (drawTakeUp: boolean) => (await chunksOf({ drawTakeUp }))[1][0].household.length;
    expect(await patterns(false)).toBe(plan.households);
    expect(await patterns(true)).toBeGreaterThan(plan.households);
    expect(await patterns(true)).toBeLessThan(1.5 * plan.households);
  });

  it("gives a district's own measure no place in the others", () => {
    const { slots, own } = layOutRows(plan.regions, prepared.targets)[1];
    expect(slots).toHaveLength(22);
    expect(own.map((rows) => rows.length)).toEqual([1, 1, 1, 1]);
  });

  it('comes back whole from Arrow, in slices', async () => {
    const [chunk] = (await chunksOf({}))[2];
    const cuts = [0, 0, 1, 100, chunk.household.length];
    const slices = cuts
      .slice(1)
      .map((to, i) => decodeChunk(encodeChunk(sliceChunk(chunk, cuts[i], to)), 'slice'));
    expect(patternsIn(slices)).toEqual(patternsIn([chunk]));
  });
});

describe('clones', () => {
  it('repeat a district only after visiting all, and spread evenly', () => {
    const placedIn = placeRecords(plan, prepared.survey);
    const walks = prepared.survey.household.ids.map(() => [] as number[]);
    plan.regions.forEach(({ districts }, shard) => {
      const { household, clone, cell } = placedIn(shard);
      household.forEach((h, record) => (walks[h][clone[record]] = districts[cell[record]]));
    });
    for (const walk of walks)
      expect([0, 9, 18].map((from) => new Set(walk.slice(from, from + 9)).size)).toEqual([9, 9, 2]);
    const firstInAlaska = walks.filter(([first]) => first === 201).length / walks.length;
    expect(firstInAlaska).toBeCloseTo(1 / 9, 1);
  });

  it.each([
    ['takes_up_snap_if_eligible', 0.82],
    ['would_file_taxes_voluntarily', 0.05],
  ])('draw %s at %d', (name, rate) => {
    const draws = new TakeUpDraws(
      rules.takeUpFlags.find((flag) => flag.name === name)!,
      prepared.survey,
      1,
    );
    draws.enter(37);
    const records = Array.from({ length: 100 * plan.households }, (_, record) => record);
    const { values } = draws.column(
      Uint32Array.from(records, (r) => r / 100),
      Uint16Array.from(records, (r) => r % 100),
    );
    expect(values.reduce((sum, flag) => sum + flag, 0) / values.length).toBeCloseTo(rate, 2);
  });
});
