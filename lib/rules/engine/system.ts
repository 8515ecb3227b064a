import { InputError } from '../../common/errors.js';
import { didYouMean } from '../../common/suggest.js';
import { ENTITIES, type Survey } from '../../survey/survey.js';
import type { TakeUpFlag } from '../rules.js';
import { compileParameters, type ParameterDefinitions, type Parameters } from './parameters.js';
import { isInput, type Value, type Variable } from './variable.js';

export interface RuleSystemDefinition {
  /** As a message would say it: "the built-in rules". */
  readonly name: string;
  /** The first and last years that the parameters cover. */
  readonly years: readonly [number, number];
  readonly variables: readonly Variable[];
  /** A function is called only once a formula needs a parameter. */
  readonly parameters: ParameterDefinitions | (() => ParameterDefinitions);
  readonly takeUpFlags?: (year: number, system: RuleSystem, survey: Survey) => readonly TakeUpFlag[];
  /** The values that put a household in a state. The others can be worked out from the first. */
  readonly placeIn?: (state: number) => Readonly<Record<string, Value>>;
  /** The state of a household whose situation names none. */
  readonly assumedState?: number;
  /** Why a name that users may well ask for is left out, if it is one. It may still be an input. */
  readonly whyOmitted?: (variable: string) => string | undefined;
}

/** A country's variables and parameters. It is never changed: extending or reforming it makes another. */
export interface RuleSystem extends Omit<RuleSystemDefinition, 'variables' | 'parameters'> {
  readonly variables: ReadonlyMap<string, Variable>;
  /** Variables that a reform has set to nothing, whatever the data says. */
  readonly switchedOff: ReadonlySet<string>;
  parameters(): Parameters;
}

export function createRuleSystem(definition: RuleSystemDefinition): RuleSystem {
  const { parameters } = definition;
  let compiled: Parameters | undefined;
  return {
    ...definition,
    variables: byName(definition.variables),
    switchedOff: new Set(),
    parameters: () =>
      (compiled ??= compileParameters(typeof parameters === 'function' ? parameters() : parameters)),
  };
}

/** Adds variables and parameters. One with a name that is already there replaces it. */
export function extendRuleSystem(
  base: RuleSystem,
  additions: { readonly variables?: readonly Variable[]; readonly parameters?: ParameterDefinitions },
): RuleSystem {
  const added = compileParameters(additions.parameters ?? {});
  let merged: Parameters | undefined;
  const merge = ({ definitions, histories, children }: Parameters): Parameters => ({
    definitions: { ...definitions, ...added.definitions },
    histories: new Map([...histories, ...added.histories]),
    children: new Map([...children, ...added.children]),
  });
  return {
    ...base,
    variables: new Map([...base.variables, ...byName(additions.variables ?? [])]),
    parameters: () => (merged ??= merge(base.parameters())),
  };
}

/** A full reason for an error about a name that the system lacks. */
export function explainUnknown(system: RuleSystem, name: string): string {
  return (
    system.whyOmitted?.(name) ??
    `there is no variable "${name}" in ${system.name}${didYouMean(name, system.variables.keys())}`
  );
}

/** Why an input cannot be asked for unless it is given: its default would pass for a calculation. */
export function whyOnlyAnInput(system: RuleSystem, variable: Variable): string | undefined {
  return isInput(variable) ? system.whyOmitted?.(variable.name) : undefined;
}

function byName(variables: readonly Variable[]): Map<string, Variable> {
  const found = new Map<string, Variable>();
  for (const variable of variables) {
    const fault = found.has(variable.name) ? 'is declared twice' : faultIn(variable);
    if (fault) throw new InputError(`the variable ${variable.name} ${fault}`);
    found.set(variable.name, variable);
  }
  return found;
}

function faultIn({ entity, type, labels, formula, adds, subtracts }: Variable): string | undefined {
  if (!ENTITIES.includes(entity)) return `must belong to one of ${ENTITIES.join(', ')}`;
  if (type === 'text' && !labels?.length) return 'is text, so it needs labels';
  if ((adds || subtracts) && formula) return 'has both a formula and adds or subtracts';
  if ((adds || subtracts) && type !== 'number') return 'adds or subtracts, so it must be a number';
  return undefined;
}
