import { sha256File } from '../common/hash.js';
import { selectTargets, type Selection } from '../targets/config.js';
import type { PreparedJob } from './prepare.js';

/** A built job with fewer targets to fit. The matrix keeps its rows, so the others are still estimated. */
export async function withSelection(prepared: PreparedJob, selection: Selection): Promise<PreparedJob> {
  const { manifest, targets } = prepared;
  const { config } = selection;
  const { kept, warnings } = await selectTargets(targets, selection);
  const inputs = {
    ...manifest.inputs,
    ...(config === undefined ? {} : { [config]: await sha256File(config) }),
  };
  return {
    ...prepared,
    manifest: { ...manifest, inputs, warnings: [...new Set([...manifest.warnings, ...warnings])] },
    targets: targets.map((target, t) => (kept[t] ? target : { ...target, importance: 0 })),
  };
}
