// In a process of its own, so that its memory is the fit's alone: PACKAGE THREADS SET…
import { openPackageWith } from '../dist/lib/job/local/run.js';
import { fitFrom } from '../dist/lib/job/local/stages.js';
import { loadInputTargets } from '../dist/lib/publish/inputs-folder.js';

const [WARM_UP, TIMED] = [5, 50];
const [folder, threads, ...sets] = process.argv.slice(2);
const marks = [];

function onProgress({ stage }) {
  if (stage !== 'select' || marks.push(performance.now()) <= WARM_UP + TIMED) return;
  const gaps = marks.slice(WARM_UP + 1).map((mark, i) => mark - marks[WARM_UP + i]);
  const seconds = gaps.sort((a, b) => a - b)[TIMED / 2] / 1000;
  console.log(JSON.stringify({ seconds, bytes: 1024 * process.resourceUsage().maxRSS }));
  process.exit(0);
}

await fitFrom(await openPackageWith(folder, sets), await loadInputTargets(folder), {
  threads: Number(threads),
  onProgress,
});
