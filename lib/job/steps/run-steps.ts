/** Carries out a job's `prepare:` list, from the last step that the cache has. */
import { existsSync, readFileSync } from 'node:fs';
import { InputError } from '../../common/errors.js';
import { sha256, sha256File } from '../../common/hash.js';
import { builtFile, VERSION } from '../../common/paths.js';
import { keyFor } from '../../common/random.js';
import { fileFault } from '../../common/text.js';
import { NO_STATE_INPUTS } from '../../survey/state-inputs.js';
import type { Survey } from '../../survey/survey.js';
import type { Job } from '../job.js';
import { loadCached, saveCached } from './cache.js';
import { donorOf, withDonor, type Step } from './schema.js';
import type { Staged, StepHooks } from './staged.js';
import { StepRunner } from './step-runner.js';

/** In a checkout the code changes without the version, and the build leaves a hash of it here. */
const CODE_STAMP = builtFile('.code');

/** `files` are those that the survey was read from, and the donors' paths are ready to open. */
export async function runSteps(
  { survey, files }: { survey: Survey; files: readonly string[] },
  steps: readonly Step[],
  { rules: engine, year, seed }: Job,
  states: readonly number[],
  { threads, signal, onProgress }: StepHooks,
): Promise<Staged> {
  const code = existsSync(CODE_STAMP) ? readFileSync(CODE_STAMP, 'utf8') : VERSION;
  let key = JSON.stringify([code, engine, year, seed, states, await Promise.all(files.map(contentOf))]);
  const keys: string[] = [];
  for (const step of steps) {
    const donor = donorOf(step);
    const content = donor === undefined ? '' : await contentOf(donor);
    keys.push((key = sha256(key + JSON.stringify(withDonor(step, () => content)))));
  }

  let [done, staged]: [number, Staged | undefined] = [steps.length, undefined];
  while (done > 0 && !(staged = await loadCached(keys[done - 1]))) done--;
  staged ??= { survey, stateInputs: NO_STATE_INPUTS, warnings: [] };
  const runner = new StepRunner(signal);
  try {
    for (; done < steps.length; done++) {
      const name = `prepare.${done}.${Object.keys(steps[done])[0]}`;
      onProgress?.({ stage: 'prepare', done, total: steps.length, detail: name });
      const context = { name, engine, year, states, threads, seed: keyFor(seed, `prepare:${done}`) };
      staged = await runner.run(staged, steps[done], context).catch((error: unknown) => {
        if (!(error instanceof InputError) || error.place.file) throw error;
        throw new InputError(error.reason, { ...error.place, file: name }, { cause: error });
      });
      await saveCached(keys[done], staged);
    }
  } finally {
    await runner.close();
  }
  onProgress?.({ stage: 'prepare', done, total: steps.length });
  return staged;
}

function contentOf(file: string): Promise<string> {
  return sha256File(file).catch((error: unknown) => {
    throw fileFault(error, file);
  });
}
