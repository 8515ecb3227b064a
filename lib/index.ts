/** The library's public names. Each is a promise to users, so add one only on purpose. */
export { GateError, InputError, LimitError, SteelyardError, type Place } from './common/errors.js';
export type { Column, Columns, FlagColumn, NumberColumn, TextColumn } from './tables/column.js';
export type { Area } from './geography/area.js';
export type { Entity, Survey, Units } from './survey/survey.js';
export { InterruptedError } from './common/errors.js';
export { readSurvey } from './survey/read.js';
export type { Target } from './targets/target.js';
export { buildPackage, fitPackage, runJob, type RunOptions } from './job/local/run.js';
export type { Progress } from './job/progress.js';
export { readRun } from './publish/run-folder.js';
export type { KeptRecords, Run, RunRecord, Summary } from './publish/run.js';
