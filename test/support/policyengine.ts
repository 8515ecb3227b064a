import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../lib/common/paths.js';
import { installPolicyEngine } from '../../lib/rules/policyengine/setup.js';
import { scratch } from './files.js';

/** A STEELYARD_CACHE that has policyengine-us, and none of the results of earlier runs. */
export async function cacheWithPolicyEngine(): Promise<string> {
  await installPolicyEngine();
  const cache = scratch();
  symlinkSync(cacheFolder('python'), join(cache, 'python'));
  return cache;
}
