import { expect, it } from 'vitest';
import { ProgressDisplay } from '../../services/cli/progress.js';

function show(isTTY: boolean) {
  const written: string[] = [];
  let now = 0;
  const display = new ProgressDisplay({ isTTY, columns: 60, write: (text) => written.push(text) }, () => now);
  for (let done = 0; done <= 100; done++, now += 200)
    display.show({ stage: 'select', done, total: 100, detail: 'x'.repeat(isTTY ? 80 : 1) });
  display.end();
  return written;
}

it('redraws one line on a terminal, with a bar and the time left', () => {
  const written = show(true);
  expect(written[50]).toContain('██████████░░░░░░░░░░ 50/100, 10 s left');
  expect(written.filter((text) => text.includes('\n'))).toEqual([expect.stringMatching(/Selecting +20 s\n/)]);
  expect(written[50].split('\x1b[2K')[1]).toHaveLength(59);
});

it('writes a few plain lines elsewhere', () => {
  expect(show(false)).toEqual([
    'Selecting: 0/100, x\n',
    'Selecting: 25/100, 15 s left, x\n',
    'Selecting: 50/100, 10 s left, x\n',
    'Selecting: 75/100, 5.0 s left, x\n',
    'Selecting: 100/100, x\n',
  ]);
});
