import type { PythonEnvironment } from '../../common/python.js';

/** The release of policyengine-us that Steelyard drives, and checks its own rules against. */
export const POLICYENGINE: PythonEnvironment = {
  name: 'policyengine',
  packages: [
    'policyengine-us==2.145.7',
    'policyengine-core==3.49.21',
    'spm-calculator==1.1.0',
    'pyarrow==26.0.1',
  ],
  leastMinor: 11,
};
