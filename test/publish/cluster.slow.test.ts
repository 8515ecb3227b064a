import { expect, it } from 'vitest';
import { startSteelyard, steelyard } from '../support/cli.js';
import { hashesIn, rhodeIsland } from './support.js';

it('exports on a cluster the very files that it does on one machine', async () => {
  const files = {
    'config.yaml': 'exclude: [{variable: person_count}]',
    'blocks.csv': 'cd_geoid,block_geoid,probability\n4401,440010301001000,1\n4402,440070002001001,1\n',
  };
  const { job, out } = await rhodeIsland(files, {
    export: {},
    target_config: 'config.yaml',
    blocks: 'blocks.csv',
  });
  const cluster = startSteelyard([
    'cluster',
    '--dir',
    out('cluster'),
    '--port',
    '0',
    '--workers',
    '1',
    '--calibrators',
    '1',
  ]);
  try {
    const address = () => /listening on (\S+)/.exec(cluster.output.stdout)?.[1];
    await expect.poll(address, { timeout: 600_000 }).toBeDefined();
    expect(
      await steelyard('submit', job, '--server', address()!, '--wait', '--out', out('remote')),
    ).toMatchObject({ code: 0 });
  } finally {
    cluster.child.kill();
    await cluster.done;
  }
  const published = (run: string) =>
    Object.entries(hashesIn(out(`${run}/export`))).filter(([path]) => /\.(h5|csv)$/.test(path));
  expect(published('remote')).toHaveLength(6);
  expect(published('remote')).toEqual(published('run'));
});
