import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { DISTRICTS, stateOfDistrict } from '../../lib/geography/districts.js';
import { runJob } from '../../lib/job/local/run.js';
import { writeReport } from '../../lib/job/report.js';
import { renderReport } from '../../lib/publish/report/report.js';
import type { Target } from '../../lib/targets/target.js';
import { launchChromium } from '../support/browser.js';
import { EXAMPLE, scratch } from '../support/files.js';
import { exampleJob, jobFolder } from '../support/jobs.js';
import { HOSTILE, hostileRun } from './runs.js';

const [PHONE, DESK] = [360, 1280];

let browser: Browser;
/** Errors in the page, and anything that it tried to fetch. */
const faults: string[] = [];
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());
afterEach(() => expect(faults.splice(0)).toEqual([]));

async function open(file: string, width = DESK): Promise<Page> {
  const page = await browser.newPage({ viewport: { width, height: 800 }, offline: true });
  const url = pathToFileURL(file).href;
  page.setDefaultTimeout(0);
  page.on('pageerror', (error) => faults.push(String(error)));
  page.on('console', (message) => faults.push(message.text()));
  page.on('request', (request) => request.url() === url || faults.push(request.url()));
  await page.goto(url);
  return page;
}

const names = (page: Page, list = '#target-list') => page.locator(`${list} tbody .name`).allTextContents();

async function expectWhole(page: Page, width: number) {
  expect(await page.locator('figure:not(:has(svg))').count()).toBe(0);
  expect(await page.locator('main').innerHTML()).not.toMatch(/NaN|undefined|Infinity/);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  const cramped = await page
    .locator('.figures td + td')
    .evaluateAll((cells) =>
      cells.filter((cell) => cell.scrollWidth > cell.clientWidth + 1).map((cell) => cell.textContent),
    );
  expect(cramped).toEqual([]);
}

it('shows a target named with HTML as text, on a phone', async () => {
  const page = await open(join((await hostileRun()).folder, 'report.html'), PHONE);
  await page.fill('#target-list input', '<img');
  expect(await names(page)).toEqual([expect.stringContaining(HOSTILE)]);
  expect(await page.locator('main img').count()).toBe(0);
  expect(await page.title()).toBe('Calibration report');
  expect((await page.locator('#verdict').boundingBox())!.y).toBeLessThan(200);
  await expectWhole(page, PHONE);
});

it('searches, sorts and pages through 40,000 targets, keeping the document small', async () => {
  const { run } = await hostileRun();
  const targets = Array.from({ length: 40_000 }, (_, t): Target => {
    const district = DISTRICTS[t % DISTRICTS.length];
    const area = { level: 'district', state: stateOfDistrict(district), district } as const;
    return { ...run.targets[0], name: `cd_${district}/v${t}x`, variable: `v${t % 900}`, area, value: 1e6 };
  });
  const estimate = Float64Array.from(targets, (_, t) => 1e6 + t);
  const many = {
    ...run,
    targets,
    estimate,
    startEstimate: estimate,
    support: estimate,
    opponent: new Int32Array(40_000).fill(-1),
  };
  const file = join(scratch(), 'many.html');
  writeFileSync(file, await renderReport(many, { loss: [{ epoch: 0, loss: 0 }] }));

  const page = await open(file);
  const count = () => page.textContent('#target-list output');
  expect(await count()).toBe('1–15 of 40,000');
  expect((await names(page))[0]).toMatch(/v39999x$/);
  await page.click('#target-list th:has-text("Error") button');
  await page.click('#target-list [name=on]');
  expect((await names(page))[0]).toMatch(/v15x$/);
  await page.selectOption('#target-list select', 'Missed by over 1%');
  expect(await count()).toBe('1–15 of 29,999');
  await page.click('#error-maps [aria-label="WY-01"]');
  expect(await count()).toBe('1–15 of 91');
  await page.fill('#target-list input', 'V12345X');
  expect(await names(page)).toEqual([targets[12_345].name]);
  expect(await page.locator('*').count()).toBeLessThan(3000);
  await expectWhole(page, DESK);
});

it.each([PHONE, DESK])('draws a reform and another run, %i pixels wide', async (width) => {
  const made = await exampleJob(['NH', 'VT'], { clones: 3, fit: { method: 'dense' } }, 20);
  await runJob(made.job, { out: made.out() });
  await runJob(made.job, { out: made.out('rough'), set: ['fit.steps=1'] });
  const options = { compare: made.out('rough'), reform: join(EXAMPLE, 'reforms/child-credit.yaml') };
  const page = await open(await writeReport(made.out(), options), width);
  expect(await page.locator('#decile-change [aria-label=bar] rect').count()).toBe(10);
  await page.selectOption('#impact-list select', 'Districts');
  expect((await names(page, '#impact-list')).sort()).toEqual(['NH-01', 'NH-02', 'VT-01']);
  for (let index = 0; index < 7; index++) await page.selectOption('#impact-maps select', { index });
  expect(await page.locator('#comparison .card:has-text("Better in this run") tbody tr').count()).toBe(5);
  await expectWhole(page, width);
});

it('draws a run that has no geography and one record', async () => {
  const made = jobFolder(
    {
      'survey/household.csv': 'household_id,household_weight\n1,10\n',
      'survey/person.csv': 'person_id,person_household_id\n1,1\n',
      'targets.csv': 'variable,area,value\nhousehold_count,US,10\n',
    },
    { geography: 'keep', take_up: 'keep', fit: { method: 'dense' } },
  );
  await runJob(made.job, { out: made.out() });
  const page = await open(made.out('out/report.html'));
  expect(await page.locator('#places').count()).toBe(0);
  await expectWhole(page, DESK);
});
