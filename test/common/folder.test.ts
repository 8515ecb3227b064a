import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { claimOutput, holdsOnly, writeFileAtomic } from '../../lib/common/folder.js';
import { builtFile } from '../../lib/common/paths.js';
import { scratch } from '../support/files.js';
import { refusal } from '../support/tables.js';

function claim(dir: string, options: { overwrite?: boolean; resume?: boolean; kind?: string } = {}) {
  const isEarlier = (folder: string) => holdsOnly(folder, ['result', /^parts\//]);
  return claimOutput(dir, { kind: 'run', overwrite: false, resume: false, isEarlier, ...options });
}

async function begin(dir: string, options = {}) {
  const output = await claim(dir, options);
  writeFileSync(join(output.work, 'result'), 'new');
  return output;
}

const tree = (root: string) => readdirSync(root, { recursive: true }).sort();
const resultIn = (dir: string) => readFileSync(join(dir, 'result'), 'utf8');

test('a file is replaced whole, or not at all', async () => {
  const root = scratch({ result: 'old' });
  function* failing() {
    yield 'half';
    throw new Error('no more');
  }
  await expect(writeFileAtomic(join(root, 'result'), failing())).rejects.toThrow('no more');
  expect([tree(root), resultIn(root)]).toEqual([['result'], 'old']);
  await writeFileAtomic(join(root, 'result'), ['n', Buffer.from('ew')]);
  expect([tree(root), resultIn(root)]).toEqual([['result'], 'new']);
});

describe('the destination', () => {
  test.each(['a/out', 'a/out/', 'a/out/.', 'a/x/../out'])(
    '%s appears on commit, with nothing else',
    async (name) => {
      const root = scratch();
      const output = await begin(`${root}/${name}`);
      expect(existsSync(join(root, 'a/out'))).toBe(false);
      await output.commit();
      await output.release();
      await output.discard();
      expect(tree(root)).toEqual(['a', 'a/out', 'a/out/result']);
    },
  );

  test('may be an empty folder', async () => {
    const root = scratch({ 'out/.DS_Store': '' });
    await (await begin(join(root, 'out'))).commit();
    expect(tree(root)).toEqual(['out', 'out/result']);
  });

  test('is replaced only under overwrite, and only at the commit', async () => {
    const root = scratch({ 'out/result': 'old', 'out/parts/1': '' });
    const dir = join(root, 'out');
    expect(await refusal(claim(dir, { resume: true }))).toContain('earlier run; pass --overwrite');
    const output = await begin(dir, { overwrite: true });
    expect(resultIn(dir)).toBe('old');
    await output.commit();
    expect([tree(root), resultIn(dir)]).toEqual([['out', 'out/result'], 'new']);
  });

  test.each([
    [{ 'out/notes': '' }, 'never replaced'],
    [{ 'out/result': '', 'out/mine/notes': '' }, 'never replaced'],
    [{ out: '' }, 'this is a file'],
    [{ 'out.partial/notes': '' }, 'did not make it'],
    [{ 'out.partial': '' }, 'did not make it'],
  ])("is left alone when it is the user's: %j", async (files, message) => {
    const root = scratch(files);
    const before = tree(root);
    expect(await refusal(claim(join(root, 'out'), { overwrite: true, resume: true }))).toContain(message);
    expect(tree(root)).toEqual(before);
  });

  test('keeps a file that the user adds while the work goes on, and the work too', async () => {
    const dir = join(scratch({ 'out/result': 'old' }), 'out');
    const output = await begin(dir, { overwrite: true });
    writeFileSync(join(dir, 'notes'), '');
    expect(await refusal(output.commit())).toContain('The new run is kept in');
    await output.release();
    expect([tree(dir), resultIn(output.work)]).toEqual([['notes', 'result'], 'new']);
  });

  test.each<Record<string, string>>([{}, { 'real/result': 'old' }])(
    'may be a symbolic link: %j',
    async (files) => {
      const root = scratch(files);
      symlinkSync('real', join(root, 'link'));
      await (await begin(join(root, 'link'), { overwrite: true })).commit();
      expect(lstatSync(join(root, 'link')).isSymbolicLink()).toBe(true);
      expect(resultIn(join(root, 'real'))).toBe('new');
    },
  );

  test('cannot be the current folder, or below a file', async () => {
    expect(await refusal(claim('.'))).toContain('the current folder');
    expect(await refusal(claim(join(scratch({ f: '' }), 'f/out')))).toContain('is a file, not a folder');
  });
});

describe('unfinished work', () => {
  test('is refused, resumed or replaced, as asked', async () => {
    const dir = join(scratch(), 'out');
    await (await begin(dir)).release();
    expect(await refusal(claim(dir))).toMatch(/--resume.*--overwrite/);
    expect(await refusal(claim(dir, { resume: true, kind: 'package' }))).toContain('an unfinished run');
    const resumed = await claim(dir, { resume: true, overwrite: true });
    expect([resumed.resumed, resultIn(resumed.work)]).toEqual([true, 'new']);
    await resumed.release();
    const fresh = await claim(dir, { overwrite: true });
    expect([fresh.resumed, existsSync(join(fresh.work, 'result'))]).toEqual([false, false]);
    await fresh.release();
  });

  test('leaves no trace if it is discarded or never begun', async () => {
    const root = scratch();
    await (await begin(join(root, 'out'))).discard();
    const output = await claim(join(root, 'out'), { resume: true });
    await output.release();
    expect([output.resumed, tree(root)]).toEqual([false, []]);
  });
});

describe('other processes', () => {
  /** Replaces `dir`, killing itself before its nth change to the file system; for n = 0, it holds its claim. */
  function startWriter(dir: string, n: number) {
    const script = `
      import fs from 'node:fs';
      import { syncBuiltinESMExports } from 'node:module';
      let left = ${n};
      for (const name of ['rename', 'rm', 'rmdir', 'mkdir', 'writeFile']) {
        const real = fs.promises[name];
        fs.promises[name] = (...args) => (--left === 0 ? process.kill(process.pid, 'SIGKILL') : real(...args));
      }
      syncBuiltinESMExports();
      const { claimOutput } = await import(${JSON.stringify(pathToFileURL(builtFile('lib/common/folder.js')))});
      const output = await claimOutput(process.argv[1], { kind: 'run', overwrite: true, isEarlier: () => true });
      fs.writeFileSync(output.work + '/result', 'new');
      fs.writeSync(1, 'written');
      if (${n} === 0) process.stdin.resume();
      else await output.commit();`;
    return spawn(process.execPath, ['--input-type=module', '-e', script, dir]);
  }

  test('a live claim shuts others out, and a killed one is taken over at once', async () => {
    const dir = join(scratch(), 'out');
    const child = startWriter(dir, 0);
    try {
      await once(child.stdout, 'data');
      expect(await refusal(claim(dir, { overwrite: true }))).toContain(`process ${child.pid} is writing`);
    } finally {
      child.kill('SIGKILL');
    }
    await once(child, 'close');
    const output = await claim(dir, { resume: true });
    expect(output.resumed).toBe(true);
    await output.release();
  });

  test('of claims made together, no two succeed', async () => {
    const dir = join(scratch(), 'out');
    const claims = await Promise.allSettled([1, 2, 3].map(() => claim(dir, { overwrite: true })));
    expect(claims.filter(({ status }) => status === 'fulfilled').length).toBeLessThanOrEqual(1);
  });

  test('a claim from another machine lapses when it falls silent', async () => {
    const name = '.out.steelyard/claim_elsewhere_1_1_a';
    const root = scratch({ [name]: '' });
    utimesSync(join(root, name), new Date(), new Date(Date.now() + 3_600_000));
    expect(await refusal(claim(join(root, 'out')))).toContain('another machine');
    utimesSync(join(root, name), 0, 0);
    await (await claim(join(root, 'out'))).release();
    expect(tree(root)).toEqual([]);
  });

  test('a kill at any step loses neither the old result nor the new', async () => {
    const outcomes = new Set<string>();
    for (let n = 1, finished = false; !finished; n++) {
      const root = scratch({ 'out/result': 'old' });
      const dir = join(root, 'out');
      const child = startWriter(dir, n);
      let written = false;
      child.stdout.on('data', () => (written = true));
      const [code, signal] = await once(child, 'close');
      finished = signal === null;
      expect(code ?? 0).toBe(0);

      const output = await claim(dir, { resume: true, overwrite: true });
      outcomes.add(`${written}: ${resultIn(dir)}, ${output.resumed ? resultIn(output.work) : 'no work'}`);
      await (output.resumed ? output.commit() : output.release());
      expect(tree(root)).toEqual(['out', 'out/result']);
    }
    expect([...outcomes]).toEqual(['false: old, no work', 'true: old, new', 'true: new, no work']);
  });
});
