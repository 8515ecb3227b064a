/** The library's public names. Each is a promise to users, so add one only on purpose, and to docs/library.md. */
export {
  GateError,
  InputError,
  InterruptedError,
  LimitError,
  SteelyardError,
  type Place,
} from './common/errors.js';
export type { Column, Columns, FlagColumn, NumberColumn, TextColumn } from './tables/column.js';
export type { Area } from './geography/area.js';
export type { Entity, Survey, Units } from './survey/survey.js';
export { readSurvey, type ReadSurvey } from './survey/read.js';
export type { SurveyOptions } from './survey/build.js';
export type { SurveyFormat } from './survey/formats.js';
export type { Filter, Target, Term } from './targets/target.js';
export type { Conflict } from './targets/conflicts.js';
export type { Machine as MachineOptions } from './job/local/stages.js';
export type { StudyOptions } from './job/local/with-package.js';
export {
  buildPackage,
  fitPackage,
  runJob,
  type FitPackageOptions,
  type RunOptions,
} from './job/local/run.js';
export { checkJob, type Check, type Support } from './job/local/check.js';
export {
  holdOut,
  type FoldResult,
  type HeldOut,
  type HoldoutOptions,
  type Score,
} from './job/local/holdout.js';
export { tuneJob, type Trial, type TuneOptions } from './job/local/tune.js';
export {
  traceRecord,
  traceTarget,
  type Contributor,
  type RecordTrace,
  type TargetTrace,
} from './job/trace.js';
export { calibrateMatrix, type MatrixFit, type MatrixOptions } from './job/local/matrix.js';
export type { FitOptions } from './fit/options.js';
export type { LogEntry } from './fit/journal.js';
export type { MatrixProblem } from './job/matrix-problem.js';
export type { SparseMatrix } from './matrix/plain.js';
export { installTensorFlow, type TensorFlowSetup } from './fit/tensorflow/install.js';
export type { Progress } from './job/progress.js';
export { readRun } from './publish/run-folder.js';
export type { KeptRecords, Run, RunRecord, Summary } from './publish/run.js';
export { installPolicyEngine } from './rules/policyengine/setup.js';
export { openRules, type RulesOptions } from './rules/open.js';
export type { Rules, RulesSession, Scenario, TakeUpFlag, VariableInfo } from './rules/rules.js';
export { US_RULES } from './rules/us/system.js';
export { taxExpenditure } from './rules/us/tax/income-tax.js';
export {
  createRuleSystem,
  extendRuleSystem,
  type RuleSystem,
  type RuleSystemDefinition,
} from './rules/engine/system.js';
export {
  defineVariables,
  type Formula,
  type ParameterReader,
  type Population,
  type Scale,
  type Value,
  type Values,
  type Variable,
  type VariableDefinition,
} from './rules/engine/variable.js';
export type {
  ParameterDefinition,
  ParameterDefinitions,
  ParameterValue,
  ParameterValues,
} from './rules/engine/parameters.js';
export { readParameters } from './rules/engine/read-parameters.js';
export { parseReform, readReform, type ParameterChange, type Reform } from './rules/engine/reform.js';
export {
  calculateHousehold,
  checkHousehold,
  type HouseholdOptions,
  type HouseholdProblem,
  type HouseholdResponse,
} from './rules/household/calculate.js';
export { runCases, type CaseResult } from './rules/cases/run-cases.js';
export { calculate, type Calculated, type CalculateOptions } from './job/calculate.js';
export { exportRun, validateExport, type ExportOptions } from './job/local/export.js';
export type { ExportManifest } from './publish/export/manifest.js';
export type { Verdict } from './publish/validate/verdict.js';
export {
  ClusterClient,
  type DownloadOptions,
  type SubmitOptions,
  type WaitOptions,
} from './cluster/client/client.js';
export type { ClientOptions } from './cluster/client/connection.js';
export type { Job as ClusterJob } from './cluster/api/generated.js';
export type { ImputeMethod, ImputeOptions } from './impute/options.js';
export type { CompareOptions, Comparison } from './impute/compare.js';
export { compareImputations, imputeFiles, type ImputeFilesOptions } from './job/impute-files.js';
export { stratifyFiles, type StratifyFilesOptions, type SurveyTotals } from './job/stratify-files.js';
export {
  currentRelease,
  promoteRelease,
  rollBackRelease,
  stageRelease,
  type Destination,
  type StageOptions,
} from './publish/release/promote.js';
export type { CurrentRelease } from './publish/release/current.js';
export { summarise, type SummariseOptions, type VariableSummary } from './job/summarise.js';
export { reformImpact, type ReformImpact, type ReformImpactOptions } from './job/reform-impact.js';
export type { SummaryTable } from './analysis/summary-table.js';
export { writeReport, type ReportOptions } from './job/report.js';
