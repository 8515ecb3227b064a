import type { V1Pod, V1Probe } from '@kubernetes/client-node';
import { portOf } from './services.js';

async function passes(pod: V1Pod, address: string, { httpGet }: V1Probe): Promise<boolean> {
  if (httpGet?.scheme !== 'HTTP') throw new Error('the stand-in knows only HTTP probes');
  const url = `http://${address}:${portOf(pod, httpGet.port)}${httpGet.path}`;
  return fetch(url, { signal: AbortSignal.timeout(30_000) }).then(
    (response) => response.text().then(() => response.ok),
    () => false,
  );
}

/**
 * A Pod is ready only once all three of its probes pass, so a mistake in any of them fails an install.
 * None restarts a container, as that would punish a busy machine.
 */
export async function isReady(pod: V1Pod, address: string, started: boolean): Promise<boolean> {
  const { startupProbe, livenessProbe, readinessProbe } = pod.spec!.containers[0];
  for (const probe of [started ? undefined : startupProbe, livenessProbe, readinessProbe]) {
    if (probe && !(await passes(pod, address, probe))) return false;
  }
  return true;
}
