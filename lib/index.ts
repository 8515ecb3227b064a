/** The library's public names. Each is a promise to users, so add one only on purpose. */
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
export { readSurvey } from './survey/read.js';
export type { Target } from './targets/target.js';
export {
  buildPackage,
  fitPackage,
  runJob,
  type FitPackageOptions,
  type RunOptions,
} from './job/local/run.js';
export { checkJob, type Check } from './job/local/check.js';
export { holdOut, type FoldResult, type HoldoutOptions } from './job/local/holdout.js';
export { tuneJob, type Trial, type TuneOptions } from './job/local/tune.js';
export { traceRecord, traceTarget, type RecordTrace, type TargetTrace } from './job/trace.js';
export { calibrateMatrix, type MatrixFit, type MatrixOptions } from './job/local/matrix.js';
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
  type Variable,
  type VariableDefinition,
} from './rules/engine/variable.js';
export type { ParameterDefinition, ParameterDefinitions } from './rules/engine/parameters.js';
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
export { compareImputations, imputeFiles, type ImputeFilesOptions } from './job/impute-files.js';
export { stratifyFiles, type StratifyFilesOptions } from './job/stratify-files.js';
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
