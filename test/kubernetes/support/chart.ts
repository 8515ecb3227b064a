/** Helm on the chart, with no cluster. */
import { devNull } from 'node:os';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { parseAllDocuments } from 'yaml';
import { PACKAGE_ROOT } from '../../../lib/common/paths.js';
import { attempt } from './shell.js';
import { installClients } from './tools.js';

export const CHART = join(PACKAGE_ROOT, 'helm/steelyard');
export const PLAIN_MANIFESTS = join(PACKAGE_ROOT, 'k8s/steelyard.yaml');

export async function helm(args: string[], values: object = {}) {
  return attempt([(await installClients()).helm, ...args, '--values=-'], {
    input: JSON.stringify(values),
    env: { ...process.env, KUBECONFIG: devNull },
  });
}

async function template(flags: string[], values?: object, release = 'steelyard'): Promise<string> {
  const { code, stdout, stderr } = await helm(
    ['template', release, CHART, '-n', 'steelyard', ...flags],
    values,
  );
  if (code !== 0) throw new Error(stderr);
  return stdout;
}

export async function render(values: object = {}, release?: string) {
  return parseAllDocuments(await template([], values, release)).map((document) => document.toJS());
}

/** What k8s/steelyard.yaml should hold. */
export async function plainManifests(): Promise<string> {
  const rendered = await template(['--skip-tests', `--values=${join(PACKAGE_ROOT, 'k8s/values.yaml')}`]);
  const heading =
    '# Rendered from helm/steelyard by `npm run manifests`. Change the chart, or patch this with kustomize.';
  return format(`${heading}\n${rendered}`, { ...(await resolveConfig(PLAIN_MANIFESTS)), parser: 'yaml' });
}
