/** Installs policyengine-us, and saves its list of variables so that a job can be checked without loading it. */
import { existsSync } from 'node:fs';
import { z } from 'zod';
import { InputError, SteelyardError } from '../../common/errors.js';
import { cacheFolder } from '../../common/paths.js';
import { installedPython, installPython } from '../../common/python.js';
import { readStoredJson, writeStoredJson } from '../../common/stored.js';
import { ENTITIES } from '../../survey/survey.js';
import { POLICYENGINE } from './environment.js';
import { holdPython } from './process.js';

const CATALOGUE_FORMAT = { format: 'steelyard-policyengine-catalogue', version: 1 } as const;

const variableSchema = z.object({
  entity: z.enum(ENTITIES),
  kind: z.enum(['number', 'flag', 'text']),
  labels: z.array(z.string()).optional(),
  /** Otherwise it is only an input. */
  calculated: z.boolean(),
});
export type PackageVariable = z.output<typeof variableSchema>;

const catalogueSchema = z.object({
  firstYear: z.number(),
  variables: z
    .record(z.string(), variableSchema)
    .transform((variables) => new Map(Object.entries(variables))),
  /** Variables that the package refuses to take from data. */
  notInputs: z.array(z.string()),
});
export type Catalogue = z.output<typeof catalogueSchema>;

/** Inside the environment, so that it goes when that is replaced. */
function catalogueFile(): string {
  return cacheFolder('python', POLICYENGINE.name, 'catalogue.json');
}

/** Installs the pinned release unless it is there already, and returns its Python. Several may call it at once. */
export async function installPolicyEngine({
  onStep,
}: { onStep?: (step: string) => void } = {}): Promise<string> {
  if (!(await installedPython(POLICYENGINE))) onStep?.(`Installing ${POLICYENGINE.packages.join(' ')}`);
  const python = await installPython(POLICYENGINE);
  if (existsSync(catalogueFile())) return python;
  onStep?.('Listing its variables');
  const hold = holdPython(python);
  try {
    const reply = await hold.process().ask({ kind: 'catalogue' });
    if (reply.kind === 'refused') throw new SteelyardError(reply.reason);
    await writeStoredJson(catalogueFile(), CATALOGUE_FORMAT, JSON.parse(reply.body.toString()) as object);
  } finally {
    await hold.release();
  }
  return python;
}

export async function findPolicyEngine(): Promise<{ python: string; catalogue: Catalogue }> {
  const python = await installedPython(POLICYENGINE);
  if (!python || !existsSync(catalogueFile())) {
    throw new InputError(
      `policyengine-us is not installed in ${cacheFolder()}; run steelyard setup policyengine`,
    );
  }
  return { python, catalogue: await readStoredJson(catalogueFile(), CATALOGUE_FORMAT, catalogueSchema) };
}
