import { InputError } from '../common/errors.js';
import type { FitOptions } from './options.js';
import type { GateBackend } from './select/gates.js';
import { wasmGates } from './wasm/gates.js';

/** Call it in the thread or process that will do the fitting. */
export function openBackend({ backend }: Pick<FitOptions, 'backend' | 'device'>): Promise<GateBackend> {
  if (backend === 'wasm') return Promise.resolve(wasmGates);
  return Promise.reject(new InputError('this build has no TensorFlow back end; use backend: wasm'));
}
