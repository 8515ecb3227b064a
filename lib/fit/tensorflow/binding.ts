/** Loads the native binding. Each thread that does so gets a TensorFlow context of its own. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '../../common/errors.js';
import { cacheFolder } from '../../common/paths.js';
import { installedFolder, type DeviceKind } from './release.js';

export interface Attribute {
  readonly name: string;
  readonly type: number;
  readonly value: string | number | boolean | readonly number[];
}

/** The part of the package's `TFJSBinding` that is used here. A tensor is known by its id. */
export interface TensorBinding {
  createTensor(shape: readonly number[], type: number, values: Float32Array | Int32Array): number;
  deleteTensor(id: number): void;
  tensorDataSync(id: number): { readonly buffer: ArrayBuffer };
  executeOp(
    name: string,
    attributes: readonly Attribute[],
    inputs: number[],
    outputs: number,
  ): { id: number }[];
}

interface Binding extends TensorBinding {
  getNumOfTensors(): number;
  isUsingGpuDevice(): boolean;
}

/**
 * Fields of TensorFlow's ConfigProto, already serialised. Parallel work is the shards' job: an op that split
 * a sum over threads would give bits that depend on the number of cores.
 */
const ONE_THREAD = [0x10, 1, 0x28, 1];
const DEVICE_FIELDS: Record<DeviceKind, number[]> = {
  // device_count { key: "GPU" value: 0 }
  cpu: [0x0a, 7, 0x0a, 3, ...Buffer.from('GPU'), 0x10, 0],
  // gpu_options { allow_growth: true }, so that several calibrators can share a GPU.
  cuda: [0x32, 2, 0x20, 1],
};

const loaded = new Map<DeviceKind, Binding>();

export function loadBinding(device: DeviceKind): Binding {
  const binding = loaded.get(device) ?? openContext(device);
  loaded.set(device, binding);
  if (device === 'cuda' && !binding.isUsingGpuDevice()) {
    throw new InputError(`device: cuda needs a GPU, and ${whyNoGpu()}`);
  }
  return binding;
}

/** The devices that this machine has the files and drivers for. It is quick, and loads nothing. */
export function installedDevices(): DeviceKind[] {
  const devices: DeviceKind[] = hasDriver() ? ['cpu', 'cuda'] : ['cpu'];
  return devices.filter((device) => installedFolder(device));
}

function openContext(device: DeviceKind): Binding {
  const setup = `steelyard setup tensorflow${device === 'cuda' ? ' --cuda' : ''}`;
  const folder = installedFolder(device);
  if (!folder) {
    const what =
      device === 'cuda' ? 'device: cuda needs TensorFlow for CUDA' : 'backend: tensorflow needs TensorFlow';
    const also = device === 'cuda' && !hasDriver() ? '. This machine has no NVIDIA driver or GPU either' : '';
    throw new InputError(`${what}, which is not installed in ${cacheFolder()}; run ${setup}${also}`);
  }
  const module = { exports: { configuration: Buffer.from([...ONE_THREAD, ...DEVICE_FIELDS[device]]) } };
  try {
    process.dlopen({ exports: {} }, join(folder, 'environment.node'));
    process.dlopen(module, join(folder, 'binding.node'));
  } catch (cause) {
    const reason = `TensorFlow does not load (${messageOf(cause)}); delete this folder and run ${setup}`;
    throw new InputError(reason, { file: folder }, { cause });
  }
  return module.exports as unknown as Binding;
}

/** The second is how Windows lends a GPU to Linux. */
function hasDriver(): boolean {
  return ['/dev/nvidiactl', '/dev/dxg'].some((file) => existsSync(file));
}

function whyNoGpu(): string {
  if (!hasDriver()) return 'this machine has no NVIDIA driver, or its container was given no GPU';
  const visible = process.env.CUDA_VISIBLE_DEVICES;
  if (visible === '' || visible === '-1') return 'CUDA_VISIBLE_DEVICES hides them all';
  return 'TensorFlow can use none of those here; set TF_CPP_MIN_LOG_LEVEL=0 to have it say why';
}
