import { InputError } from '../../common/errors.js';
import { isRecord } from '../../common/shape.js';
import { readYaml } from '../../common/yaml.js';
import { compileParameters, type ParameterDefinitions } from './parameters.js';

/** A parameter file of the user's own, in the form of the built-in ones. */
export async function readParameters(file: string): Promise<ParameterDefinitions> {
  const document = await readYaml(file);
  if (!isRecord(document.value))
    throw new InputError('this must map the paths of parameters to their values', { file });
  for (const [path, definition] of Object.entries(document.value)) {
    const { place } = document.originOf([path]);
    if (!isRecord(definition) || typeof definition.label !== 'string') {
      throw new InputError(`the parameter ${path} needs a label and values`, place);
    }
    try {
      compileParameters({ [path]: definition } as unknown as ParameterDefinitions);
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.reason, place) : error;
    }
  }
  return document.value as ParameterDefinitions;
}
