import type { Command } from 'commander';
import { build } from './build.js';
import { calculate } from './calculate.js';
import { exportAreas } from './export.js';
import { fit } from './fit.js';
import { holdout } from './holdout.js';
import { household } from './household.js';
import { impute } from './impute.js';
import { init } from './init.js';
import { promote } from './promote.js';
import { report } from './report.js';
import { run } from './run.js';
import { trace } from './trace.js';
import { tune } from './tune.js';
import { validate } from './validate.js';
import { validatePackage } from './validate-package.js';
import { stratify } from './stratify.js';
import { summarise } from './summarise.js';
import { test } from './test.js';
import { variables } from './variables.js';
import { setup } from './setup.js';
import { check } from './check.js';
import { cluster } from './cluster.js';
import { submit } from './submit.js';
import { status } from './status.js';
import { watch } from './watch.js';
import { cancel } from './cancel.js';
import { jobs } from './jobs.js';
import { download } from './download.js';
import { deleteJob } from './delete.js';
import { coordinator } from './coordinator.js';
import { worker } from './worker.js';
import { calibrate } from './calibrate.js';
import { calibrator } from './calibrator.js';

/** In the order of `--help`. Each imports its library code inside its action, which keeps start-up quick. */
export const COMMANDS: readonly ((program: Command) => void)[] = [
  init,
  run,
  build,
  fit,
  check,
  trace,
  holdout,
  tune,
  exportAreas,
  validate,
  promote,
  calibrate,
  validatePackage,
  calculate,
  household,
  variables,
  test,
  setup,
  cluster,
  submit,
  status,
  watch,
  cancel,
  jobs,
  download,
  deleteJob,
  coordinator,
  worker,
  calibrator,
  impute,
  stratify,
  summarise,
  report,
];
