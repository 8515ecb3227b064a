/** Whether `preset: upstream` does what l0-python does. Its 1,000 epochs would take l0-python a quarter of an hour. */
import { join } from 'node:path';
import { formatPercent } from '../lib/common/format.js';
import { buildPackage, fitPackage } from '../lib/job/local/run.js';
import { EXAMPLE_JOB, WORK, type Benchmark } from './bench.js';
import { l0Python } from './peers.js';

const SHARED_EPOCHS = 100;

export const benchmark: Benchmark = async () => {
  const folder = join(WORK, 'package-43');
  const { records } = await buildPackage(EXAMPLE_JOB, {
    out: folder,
    set: ['clones=43', 'fit.preset=upstream'],
  });
  const peer = await l0Python(folder, SHARED_EPOCHS);
  const rows = [
    ['l0-python', String(SHARED_EPOCHS), formatPercent(peer.kept), formatPercent(peer.median_error)],
  ];
  for (const epochs of [SHARED_EPOCHS, 1000]) {
    const { summary } = (
      await fitPackage(folder, { out: join(WORK, `upstream-${epochs}`), set: [`fit.epochs=${epochs}`] })
    ).record;
    rows.push([
      '`preset: upstream`',
      String(epochs),
      formatPercent(summary.records / records),
      formatPercent(summary.median_error),
    ]);
  }
  return [
    {
      title: "Upstream's recipe at 43 clones",
      columns: ['', 'Epochs', 'Records kept', 'Median error'],
      rows,
    },
  ];
};
