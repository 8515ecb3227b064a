import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const execute = promisify(execFile);

/** Installs those of Debian's packages that are missing, which takes root. */
export async function installDebian(...packages: string[]): Promise<void> {
  // The query fails on a package that it has never heard of, which is one way of being missing.
  const { stdout } = await execute('dpkg-query', ['-W', '-f=${db:Status-Status}\n', ...packages]).catch(
    () => ({ stdout: '' }),
  );
  if (stdout.match(/^installed$/gm)?.length === packages.length) return;
  const apt = ['-qq', '-o', 'DPkg::Lock::Timeout=900'];
  const options = { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' }, maxBuffer: 2 ** 26 };
  await execute('apt-get', [...apt, 'update'], options);
  await execute('apt-get', [...apt, 'install', '-y', '--no-install-recommends', ...packages], options);
}
