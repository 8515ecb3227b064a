/** Exactly what is installed, and where. */
import { existsSync } from 'node:fs';
import { cacheFolder } from '../../common/paths.js';
import type { FitOptions } from '../options.js';

export type DeviceKind = FitOptions['device'];

export const TENSORFLOW_VERSION = '2.21.0';
/** Raise it when native/ or the installed files change, so that an older build is not loaded. */
const REVISION = 1;

export const BINDING_PACKAGE = {
  spec: '@tensorflow/tfjs-node-gpu@4.22.0',
  sha256: 'afd5599ee1662e732c00a0ad1f52a3d001bdc118a1f44bd592a0a0ebf2daa4c7',
} as const;

/** The package's own script fetches TensorFlow 2.9, which needs CUDA 11. These hold a current C library. */
export const WHEELS: Record<DeviceKind, { readonly name: string; readonly sha256: string }> = {
  cpu: {
    name: 'tensorflow-cpu',
    sha256: '2b847d217b02ee7731ed91431daf3250daa0196c3c94614d23be27232e6e5b6c',
  },
  cuda: {
    name: 'tensorflow',
    sha256: '9056fbc9ba04235810b71ae6cbd958a196e8804fb53bbcffbf3e23b56155f124',
  },
};

/** The versions that the `tensorflow` wheel's `and-cuda` extra starts from. */
export const CUDA_PACKAGES = [
  'nvidia-cublas-cu12==12.5.3.2',
  'nvidia-cuda-cupti-cu12==12.5.82',
  'nvidia-cuda-nvcc-cu12==12.5.82',
  'nvidia-cuda-nvrtc-cu12==12.5.82',
  'nvidia-cuda-runtime-cu12==12.5.82',
  'nvidia-cudnn-cu12==9.3.0.75',
  'nvidia-cufft-cu12==11.2.3.61',
  'nvidia-curand-cu12==10.3.6.82',
  'nvidia-cusolver-cu12==11.6.3.83',
  'nvidia-cusparse-cu12==12.5.1.3',
  'nvidia-nccl-cu12==2.27.7',
  'nvidia-nvjitlink-cu12==12.5.82',
] as const;

/** It appears whole or not at all, is never written to again, and may be moved. */
export function buildFolder(kind: DeviceKind): string {
  return cacheFolder('tensorflow', `${TENSORFLOW_VERSION}-${kind}-${REVISION}`);
}

/** A process can hold only one build, so the CUDA build, if there is one, serves the CPU too. */
export function installedFolder(device: DeviceKind): string | undefined {
  const builds: DeviceKind[] = device === 'cuda' ? ['cuda'] : ['cuda', 'cpu'];
  return builds.map(buildFolder).find((folder) => existsSync(folder));
}
