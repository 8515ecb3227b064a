/** The last stage: puts the states' fits together, and writes the run's folder. */
import { concatenate, gather, groupBy, total } from '../common/arrays.js';
import { VERSION } from '../common/paths.js';
import { concentrationByTarget } from '../fit/concentration.js';
import { convergenceOf, solveWarnings } from '../fit/convergence.js';
import { figuresByTarget } from '../fit/result.js';
import { completeFitOptions } from '../fit/settings.js';
import type { Region } from '../matrix/plan.js';
import { TakeUpDraws } from '../matrix/take-up.js';
import { findingsOf, findingWarnings, supportWarnings } from '../publish/diagnose/findings.js';
import { judgeGates } from '../publish/diagnose/gates.js';
import type { KeptRecords, Run } from '../publish/run.js';
import { writeRunFiles, writeRunRecord } from '../publish/run-folder.js';
import { relativeErrors, summarise } from '../publish/summary.js';
import { flagColumn, type FlagColumn } from '../tables/column.js';
import type { StateFit } from './fit-states.js';
import type { Machine } from './local/stages.js';
import { withRules, type PreparedJob } from './prepare.js';

/** `fits` has every shard's, in any order. `seconds` is asked for the stages' times once all else is written. */
export async function finishRun(
  folder: string,
  prepared: PreparedJob,
  fits: readonly StateFit[],
  seconds: () => Record<string, number>,
  /** For the job's export, if it has one. */
  machine: Machine = { threads: 1 },
): Promise<Run> {
  const { manifest, survey, targets } = prepared;
  const { job, plan } = manifest;
  const inOrder = plan.regions.map((_, shard) => {
    const fit = fits.find(({ index }) => index === shard);
    if (!fit) throw new RangeError(`shard ${shard} was not fitted`);
    return fit;
  });
  const figures = figuresByTarget(inOrder, targets.length);
  const byState = inOrder.map((fit) => keptIn(plan.regions[fit.index], fit));
  const kept = joinKept(byState);
  const { options, notices } = completeFitOptions(job.fit);
  const { estimate, startEstimate, support, keptSupport, opponent } = figures;
  const { topSource: topHousehold, topShare } = concentrationByTarget(inOrder, targets.length);
  const fitted = {
    survey,
    targets,
    kept,
    estimate,
    startEstimate,
    support,
    opponent,
    topHousehold,
    topShare,
  };
  const errors = relativeErrors(targets, estimate);
  const measured = {
    summary: summarise(errors, kept.weight),
    solve: { ...convergenceOf(options, errors, (t) => targets[t].importance), ...inOrder[0].solve },
    findings: findingsOf(fitted, total(inOrder.map((fit) => total(fit.startByCell)))),
  };
  const warnings = [
    ...[...manifest.warnings, ...notices],
    ...solveWarnings(options, measured.solve, kept.weight),
    ...supportWarnings(targets, support, keptSupport),
    ...findingWarnings(measured.findings),
  ];
  const run: Run = {
    ...fitted,
    places: prepared.places,
    stateInputs: prepared.stateInputs,
    takeUp: await drawTakeUp(prepared, byState),
    record: {
      ...{
        steelyard: VERSION,
        job: { ...job, fit: options },
        inputs: manifest.inputs,
        seconds: {},
        warnings,
      },
      ...measured,
      gates: judgeGates(job.require, measured),
    },
  };
  await writeRunFiles(folder, run, figures.log);
  const record = { ...run.record, seconds: seconds() };
  await writeRunRecord(folder, record);
  if (!job.export) return { ...run, record };
  const { exportStage } = await import('./local/export-stage.js');
  return exportStage(folder, run, job.export, machine, seconds);
}

function keptIn({ state, districts }: Region, fit: StateFit): KeptRecords {
  const { start, members: order } = groupBy(fit.cell, districts.length);
  districts.forEach((_, cell) =>
    order
      .subarray(start[cell], start[cell + 1])
      .sort((a, b) => fit.household[a] - fit.household[b] || fit.clone[a] - fit.clone[b]),
  );
  return {
    household: gather(fit.household, order),
    clone: gather(fit.clone, order),
    state: new Uint16Array(order.length).fill(state),
    district: gather(fit.cell, order).map((cell) => districts[cell]),
    weight: gather(fit.weights, order),
  };
}

function joinKept(parts: readonly KeptRecords[]): KeptRecords {
  const joined = <Field extends keyof KeptRecords>(field: Field): KeptRecords[Field] =>
    concatenate(parts.map((part) => part[field]));
  return {
    household: joined('household'),
    clone: joined('clone'),
    state: joined('state'),
    district: joined('district'),
    weight: joined('weight'),
  };
}

/** The same draws that built the matrix, and those of the flags that no target depends on. */
async function drawTakeUp(
  { manifest: { job, plan }, survey }: PreparedJob,
  byState: readonly KeptRecords[],
): Promise<Map<string, FlagColumn>> {
  if (!plan.drawTakeUp) return new Map();
  return withRules(job, survey, (rules) => {
    const columns = rules.takeUpFlags.map((flag) => {
      const draws = new TakeUpDraws(flag, survey, plan.seed);
      const parts = byState.map(({ household, clone }, shard) => {
        draws.enter(plan.regions[shard].state);
        return draws.column(household, clone).values;
      });
      return [flag.name, flagColumn(concatenate(parts))] as const;
    });
    return Promise.resolve(new Map(columns));
  });
}
