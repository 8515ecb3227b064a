/** The images that Pods run. None is pulled: the base is made from Debian's packages and this machine's Node. */
import { cpSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ensureNatsServer } from '../../../lib/cluster/local/nats-binary.js';
import { cacheFolder, PACKAGE_ROOT } from '../../../lib/common/paths.js';
import type { Image } from './kubelet/container.js';
import { run } from './shell.js';
import { cached, installContainerTools } from './tools.js';

const BASE = 'steelyard-test-base';
const AUTHORITIES = '/etc/ssl/certs/ca-certificates.crt';

const buildah = async (...args: string[]) => {
  const store = [
    `--root=${cacheFolder('kubernetes/images/store')}`,
    `--runroot=${cacheFolder('kubernetes/images/run')}`,
  ];
  return (
    await run(['buildah', ...store, '--storage-driver=overlay', ...args], { cwd: PACKAGE_ROOT })
  ).trim();
};

/** Like node:20-bookworm-slim, but it finds packages where this machine does, and trusts whom it trusts. */
async function makeBase(root: string): Promise<void> {
  const sources = await run([
    'apt-get',
    'indextargets',
    '--no-release-info',
    '--format=$(RELEASE) $(REPO_URI)',
  ]);
  const mirror = /^bookworm (\S+)/m.exec(sources)?.[1];
  await run(['debootstrap', '--variant=minbase', 'bookworm', root, ...(mirror ? [mirror] : [])]);

  const prefix = join(process.execPath, '../..');
  for (const part of ['bin/node', 'include/node', 'lib/node_modules/npm']) {
    cpSync(join(prefix, part), join(root, 'usr/local', part), { recursive: true, verbatimSymlinks: true });
  }
  symlinkSync('../lib/node_modules/npm/bin/npm-cli.js', join(root, 'usr/local/bin/npm'));
  cpSync(realpathSync(AUTHORITIES), join(root, 'etc/authorities.crt'));

  const registry = (await run(['npm', 'config', 'get', 'registry'])).trim();
  const env = {
    PATH: '/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin',
    NODE_EXTRA_CA_CERTS: '/etc/authorities.crt',
    PIP_CERT: '/etc/authorities.crt',
    npm_config_registry: registry,
    ...(process.env.PIP_INDEX_URL && { PIP_INDEX_URL: process.env.PIP_INDEX_URL }),
  };
  const container = await buildah('from', 'scratch');
  await buildah('add', container, root, '/');
  await buildah('config', ...Object.entries(env).map(([name, value]) => `--env=${name}=${value}`), container);
  await buildah('commit', '--rm', container, BASE);
}

/** Builds deploy/Containerfile, and mounts the result until `release`. */
export async function buildImage() {
  await installContainerTools();
  await cached('images', `bookworm ${process.version}`, (folder) => makeBase(join(folder, 'base')));
  const flags = ['--pull-never', '--isolation=chroot', '--layers', `--build-arg=BASE=${BASE}`];
  // Naming the build stage too keeps its layers for the next run, while those of earlier runs are pruned.
  await buildah(
    'build',
    ...flags,
    '--file=deploy/Containerfile',
    '--target=build',
    '--tag=steelyard-build',
    '.',
  );
  await buildah('build', ...flags, '--file=deploy/Containerfile', '--tag=steelyard', '.');
  await buildah('rmi', '--prune');

  const { config } = JSON.parse(await buildah('inspect', '--type=image', 'steelyard')).OCIv1;
  const container = await buildah('from', '--pull-never', 'steelyard');
  const image: Image = {
    root: await buildah('mount', container),
    entrypoint: config.Entrypoint,
    cmd: config.Cmd,
    env: Object.fromEntries(config.Env.map((line: string) => /^(\w+)=(.*)/.exec(line)!.slice(1))),
    user: config.User,
    workingDir: config.WorkingDir,
  };
  return { image, release: () => buildah('rm', container) };
}

/** Laid out as the official one is: the server alone, run by root. */
export async function natsImage(root: string): Promise<Image> {
  cpSync(await ensureNatsServer(), join(root, 'nats-server'), { dereference: true });
  return { root, entrypoint: ['/nats-server'], cmd: [], env: {}, user: '0', workingDir: '/' };
}
