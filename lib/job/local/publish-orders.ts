/** A thread's share of an export or a validation. */
import type { ExportTask } from '../../publish/export/exporter.js';
import { readExport, readExportedFit, type AreaEntry } from '../../publish/export/manifest.js';
import { readRun } from '../../publish/run-folder.js';
import type { AreaFindings } from '../../publish/validate/validator.js';
import type { SurveyFormat } from '../../survey/formats.js';
import { openExporter, openValidator } from '../publishing.js';

export interface ExportOrder {
  readonly kind: 'export';
  readonly run: string;
  readonly folder: string;
  readonly format: SurveyFormat;
  readonly areas: ExportTask['areas'];
}

export interface ValidateOrder {
  readonly kind: 'validate';
  readonly folder: string;
  readonly areas: readonly AreaEntry[];
}

export type PublishOrder = ExportOrder | ValidateOrder;

/** Gives a result for each area, as it is done. */
export async function* carryOut(order: PublishOrder): AsyncGenerator<AreaEntry | AreaFindings> {
  const { folder } = order;
  if (order.kind === 'export') {
    const exporter = await openExporter(await readRun(order.run));
    for (const area of order.areas) yield await exporter.write(area, order.format, folder);
    return;
  }
  const manifest = await readExport(folder);
  const validator = openValidator(folder, manifest, (await readExportedFit(folder, manifest)).targets);
  try {
    for (const entry of order.areas) yield await validator.examine(entry);
  } finally {
    await validator.close();
  }
}
