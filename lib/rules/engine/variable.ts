/** How a variable is declared, and what its formula is given. */
import type { Entity, GroupEntity } from '../../survey/survey.js';
import type { Column, TextColumn } from '../../tables/column.js';

export type Value = number | boolean | string;

/** A value for every unit: a whole column, or a function of the row that the engine runs down one. */
export type Values = ArrayLike<number> | ((row: number) => number | boolean);

/** Reads whole columns and returns one. An enumeration's formula gives one of its labels for each row. */
export type Formula = (units: Population, parameters: ParameterReader) => Values | ((row: number) => string);

/** A formula lacks some data. The message completes a sentence about whichever variable was asked for. */
export class UnmetNeed extends Error {
  override readonly name = 'UnmetNeed';
}

export interface Variable {
  readonly name: string;
  readonly entity: Entity;
  readonly type: Column['kind'];
  readonly period: 'year' | 'month';
  readonly label: string;
  /** The law that defines it. */
  readonly reference?: string;
  /** The members of an enumeration. Text must have them. */
  readonly labels?: readonly string[];
  /** For an input that is not given, and outside `definedFor`. Otherwise 0, false, or the first label. */
  readonly default?: Value;
  /** A survey must store this input if a formula reads it. */
  readonly required?: boolean;
  /**
   * A number that is a level, such as an age or a balance. Like flags and text, it is not divided among
   * months, and its value for a year is December's.
   */
  readonly stock?: boolean;
  readonly formula?: Formula;
  /** In place of a formula: variables of this entity, or of its members, to add up. */
  readonly adds?: readonly string[];
  readonly subtracts?: readonly string[];
  /** A flag. Units for which it is false take the default. */
  readonly definedFor?: string;
}

/** All the units of one entity, in the period being calculated. Arrays are shared: never write to one. */
export interface Population {
  readonly size: number;
  /** A variable of this entity, or of a group that holds it. An annual amount read in a month is a twelfth. */
  number(variable: string): Float64Array;
  flag(variable: string): Uint8Array;
  text(variable: string): TextColumn;
  /** Whether an enumeration has one of these labels. */
  is(variable: string, ...labels: readonly string[]): Uint8Array;
  /** The sum of variables of this entity or of its members. A flag counts as 1. */
  total(...variables: readonly string[]): Float64Array;
  /** What the data gives for a variable, if anything, without running its formula. */
  given(variable: string): Column | undefined;

  /** The people, whose values the verbs below take: a variable's name, or a value for each person. */
  readonly members: Population;
  sum(people: string | Values): Float64Array;
  max(people: string | Values): Float64Array;
  any(people: string | Values): Uint8Array;
  all(people: string | Values): Uint8Array;
  /** Repeats each unit's value on its members. */
  project(values: Values): Float64Array;
  /** For each person, the row of their unit. */
  readonly ofPerson: Uint32Array;
  group(entity: GroupEntity): Population;

  /** The same units over the whole year. */
  readonly annual: Population;
  /** Whether the month being calculated is this one (1 to 12) or later. */
  hasReached(month: number): boolean;
  /** The same units, had these variables had other values. */
  supposing(values: Readonly<Record<string, Value | Column>>): Population;
  readonly parameters: ParameterReader;
}

/** Parameters as they stand on the first day of the period being calculated. */
export interface ParameterReader {
  number(path: string): number;
  flag(path: string): boolean;
  list(path: string): readonly string[];
  scale(path: string): Scale;
  /**
   * Each unit's entry in a table, with a key for each of its levels: a variable's name, or numbers. A number
   * picks the highest entry that is not above it, or else the lowest. True is 1 and false is 0.
   */
  by(path: string, ...keys: readonly (string | ArrayLike<number>)[]): Float64Array;
  /** The names one level down. */
  keys(path: string): readonly string[];
  /** A reader whose paths start from here. */
  under(path: string): ParameterReader;
  /** A reader for 1 January of the year before. */
  readonly lastYear: ParameterReader;
}

export interface Scale {
  /** The amount of the bracket that holds `base`; 0 below the first. */
  amount(base: number): number;
  /** Each bracket's rate on the part of `base` inside it. */
  tax(base: number): number;
}

export type VariableDefinition = Partial<Omit<Variable, 'name'>> & Pick<Variable, 'label'>;

/** Declares variables that have much in common. Unless told otherwise, each is a number for a year. */
export function defineVariables(
  common: Partial<Omit<Variable, 'name' | 'label'>> & Pick<Variable, 'entity'>,
  definitions: Readonly<Record<string, VariableDefinition | string>>,
): Variable[] {
  return Object.entries(definitions).map(([name, definition]) => ({
    name,
    type: 'number',
    period: 'year',
    ...common,
    ...(typeof definition === 'string' ? { label: definition } : definition),
  }));
}

export function isInput({ formula, adds, subtracts }: Variable): boolean {
  return !formula && !adds && !subtracts;
}

/** Whether twelve months of it add up to the year. */
export function isFlow({ type, stock }: Variable): boolean {
  return type === 'number' && !stock;
}

/** What a variable is when it is switched off. */
export function nothingOf({ type, labels, default: fallback }: Variable): Value {
  return type === 'text' ? (fallback ?? labels?.[0] ?? '') : type === 'flag' ? false : 0;
}

export function defaultOf(variable: Variable): Value {
  return variable.default ?? nothingOf(variable);
}
