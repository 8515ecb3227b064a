import type { FitOptions } from './options.js';
import type { GateBackend } from './select/gates.js';
import { wasmGates } from './wasm/gates.js';

/**
 * Call it in the thread or process that will do the fitting; any number may, and they need no setting up.
 * It rejects with an `InputError` if this machine lacks what the job asks for, so a host may call it early too.
 */
export async function openBackend({
  backend,
  device,
}: Pick<FitOptions, 'backend' | 'device'>): Promise<GateBackend> {
  if (backend === 'wasm') return wasmGates;
  const { tensorFlowGates } = await import('./tensorflow/gates.js');
  return tensorFlowGates(device);
}
