/** Turns a batch of households, under one state's rules, into a chunk of the matrix. */
import { gather } from '../common/arrays.js';
import { keyFor, keyWithText } from '../common/random.js';
import { countyShares, type Places } from '../geography/places.js';
import type { Rules, RulesSession, TakeUpFlag } from '../rules/rules.js';
import { viewHouseholds, type Extract } from '../survey/households.js';
import { NO_STATE_INPUTS, takeInputs, type StateInputs } from '../survey/state-inputs.js';
import { householdWeights, type Survey } from '../survey/survey.js';
import { flagColumn, type Columns } from '../tables/column.js';
import { withoutCounty } from '../targets/county.js';
import { MeasureEvaluator, variablesOf } from '../targets/measure.js';
import type { Measure, Target } from '../targets/target.js';
import type { Chunk } from './chunk.js';
import { recordCounties } from './counties.js';
import type { MeasureValues } from './entries.js';
import { layOutRows, type Layout } from './layout.js';
import { PatternFolder, type BatchHouseholds, type Calculated } from './patterns.js';
import { placeRecords, type Placed } from './placement.js';
import { householdsOf, type Plan, type Task } from './plan.js';
import { TakeUpDraws } from './take-up.js';
import { findVariants } from './variants.js';

/** What is worked out once for a batch, and then serves every state. */
interface Batch extends Extract {
  readonly name: string;
  readonly households: BatchHouseholds;
  readonly session: RulesSession;
  readonly evaluator: MeasureEvaluator;
  readonly draws: readonly TakeUpDraws[];
  readonly assumedFlags: Columns;
  readonly placedIn: (shard: number) => Placed;
}

type Evaluate = (measure: Measure) => Float64Array;
const NO_VALUES = new Float64Array(0);

/** A chunk depends only on its task. Tasks of one batch are quicker in a row, and must run one at a time. */
export class Materialiser {
  private batch?: Batch;
  private readonly folder = new PatternFolder();

  private constructor(
    private readonly plan: Plan,
    private readonly survey: Survey,
    private readonly rules: Rules,
    private readonly layouts: readonly Layout[],
    private readonly flags: readonly TakeUpFlag[],
    /** The variables that some flag can change. */
    private readonly affected: ReadonlySet<string>,
    private readonly places: Places,
    private readonly stateInputs: StateInputs,
  ) {}

  static async open(
    plan: Plan,
    survey: Survey,
    targets: readonly Target[],
    rules: Rules,
    places = countyShares(),
    stateInputs = NO_STATE_INPUTS,
  ): Promise<Materialiser> {
    const variables = plan.drawTakeUp ? variablesOf(targets.map(withoutCounty)) : [];
    const flags = plan.drawTakeUp ? await rules.flagsAffecting(variables) : [];
    const affected = new Set<string>();
    for (const name of variables) if ((await rules.flagsAffecting([name])).length > 0) affected.add(name);
    const layouts = layOutRows(plan.regions, targets);
    return new Materialiser(plan, survey, rules, layouts, flags, affected, places, stateInputs);
  }

  async materialise(task: Task): Promise<Chunk> {
    const { plan } = this;
    const batch = this.batchFor(task);
    const layout = this.layouts[task.shard];
    const own = layout.own.flat().map(({ measure }) => measure);
    const ofCounties = [...layout.counties.values()].flat().map(({ measure }) => measure);
    const measures = [...layout.wide, ...layout.slots, ...own, ...ofCounties];
    const placed = batch.placedIn(task.shard);
    const calculated = await this.calculate(batch, plan.regions[task.shard].state, placed, measures);
    const hasCounties = ofCounties.length > 0 || layout.own.flat().some(({ county }) => county !== undefined);
    const countyOf = hasCounties
      ? recordCounties(plan, this.places, batch.survey, task.shard, placed)
      : undefined;
    const chunk = this.folder.fold(layout, batch.households, { ...calculated, countyOf });
    for (const measure of own) batch.evaluator.forget(measure);
    return chunk;
  }

  private async calculate(
    batch: Batch,
    fips: number,
    placed: Placed,
    measures: readonly Measure[],
  ): Promise<Calculated> {
    const state = this.plan.geography === 'clone' ? fips : undefined;
    for (const draws of batch.draws) draws.enter(fips);
    const imputed = takeInputs(this.stateInputs.get(fips), batch);

    // Where most of the batch is present, one pass under the assumed flags covers most records, and what does not
    // depend on the state comes from the cache. Otherwise only the households that are present are calculated.
    let assumed: Columns | undefined;
    if (state !== undefined && 2 * placed.household.length >= batch.survey.household.ids.length) {
      const conditions = this.flags.flatMap((flag) => flag.relevantWhen ?? []);
      assumed = await batch.session.calculate([...variablesOf(measures), ...conditions], {
        state,
        inputs: new Map([...imputed, ...batch.assumedFlags]),
      });
    }
    const relevant = batch.draws.map((draws) => ({
      draws,
      relevant: assumed?.get(draws.flag.relevantWhen ?? '')?.values,
    }));
    const { of: variantOf, example } = findVariants(placed, relevant, assumed !== undefined);

    // A measure that no flag can change is the same for a variant as for its household.
    const varies = (measure: Measure): boolean =>
      variablesOf([measure]).some((name) => this.affected.has(name));
    const varying = new Set(assumed ? measures.filter(varies) : measures);
    const ofVariants = await this.calculateRecords(
      batch,
      variablesOf(varying),
      { state, imputed },
      placed,
      example,
    );
    const households = gather(placed.household, example);
    const valuesOf = (measure: Measure): MeasureValues => {
      const usual = assumed ? batch.evaluator.evaluate(measure, assumed) : NO_VALUES;
      return [usual, varying.has(measure) ? ofVariants(measure) : gather(usual, households)];
    };
    return { placed, variantOf, valuesOf };
  }

  /** Calculates the given records, each as a household of its own with its drawn flags. */
  private async calculateRecords(
    batch: Batch,
    variables: readonly string[],
    { state, imputed }: { state?: number; imputed: Columns },
    placed: Placed,
    records: Uint32Array,
  ): Promise<Evaluate> {
    if (records.length === 0) return () => NO_VALUES;
    const households = gather(placed.household, records);
    const clones = gather(placed.clone, records);
    const extract = viewHouseholds(batch.survey, households);
    const flags = batch.draws.map((draws) => [draws.flag.name, draws.column(households, clones)] as const);
    const inputs = new Map([...takeInputs(imputed, extract), ...flags]);
    const columns = await batch.session.calculate(variables, { state, households, inputs });
    const evaluator = new MeasureEvaluator(extract.survey, this.rules.variables);
    return (measure) => evaluator.evaluate(measure, columns);
  }

  private batchFor(task: Task): Batch {
    const { plan, rules, flags } = this;
    const name = plan.geography === 'clone' ? `${task.batch}` : `${task.shard}:${task.batch}`;
    if (this.batch?.name === name) return this.batch;
    const rows = householdsOf(plan, this.survey, task);
    const { survey, sourceRows } = viewHouseholds(this.survey, rows);
    const root = keyFor(plan.seed, 'record');
    const assume = ({ entity, assumed }: TakeUpFlag): Uint8Array =>
      new Uint8Array(survey[entity].ids.length).fill(Number(assumed));
    this.batch = {
      name,
      survey,
      sourceRows,
      households: {
        household: rows,
        surveyWeight: householdWeights(survey),
        householdKey: Uint32Array.from(survey.household.ids, (id) => keyWithText(root, id)),
      },
      session: rules.open(survey),
      evaluator: new MeasureEvaluator(survey, rules.variables),
      draws: flags.map((flag) => new TakeUpDraws(flag, survey, plan.seed)),
      assumedFlags: new Map(flags.map((flag) => [flag.name, flagColumn(assume(flag))])),
      placedIn: placeRecords(plan, survey),
    };
    return this.batch;
  }
}
