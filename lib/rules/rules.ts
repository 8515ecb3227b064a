/** What the matrix needs of a rules engine. */
import type { Column, Columns } from '../tables/column.js';
import type { Entity, Survey } from '../survey/survey.js';

/** The rules of one year, bound to one survey. */
export interface Rules {
  /** Every variable that can be asked for: the survey's stored columns, and those the rules know. */
  readonly variables: ReadonlyMap<string, VariableInfo>;
  /** Why a variable that is not in `variables` is missing, as a full reason for an error message. */
  explainMissing(variable: string): string;
  /** Every take-up flag that these rules know. */
  readonly takeUpFlags: readonly TakeUpFlag[];
  /** Those take-up flags on which any of the variables depends. */
  flagsAffecting(variables: readonly string[]): Promise<TakeUpFlag[]>;
  /** Starts work on some of the survey's households, or on all of them. */
  open(batch: Survey): RulesSession;
  /** Releases whatever the engine holds, such as a process. */
  close(): Promise<void>;
}

export interface VariableInfo {
  readonly entity: Entity;
  readonly kind: Column['kind'];
  /** The members of an enumeration that the rules define. */
  readonly labels?: readonly string[];
}

/** A batch of households. The session remembers results that hold in more than one scenario. */
export interface RulesSession {
  /**
   * Annual values, each with a row for every unit of its own entity. Where a result cannot differ from that
   * of an earlier call with no `households`, the engine may return the very same `Column` object, and
   * callers use that to skip work of their own.
   */
  calculate(variables: readonly string[], scenario?: Scenario): Promise<Columns>;
}

export interface Scenario {
  /** The FIPS code of the state in which to put every household. Default: where the survey has them. */
  readonly state?: number;
  /** Calculate only for `takeHouseholds(batch, households)`. Inputs and results have that extract's rows. */
  readonly households?: Uint32Array;
  /** Values that replace the survey's, such as take-up flags. */
  readonly inputs?: Columns;
}

/** A yes-or-no choice that the survey does not record, and that is drawn afresh for each clone. */
export interface TakeUpFlag {
  readonly name: string;
  readonly entity: Entity;
  /** Its value where it is neither stored nor drawn. */
  readonly assumed: boolean;
  /**
   * A flag variable of the same entity that depends on no take-up flag, and is false only for units whose
   * results this flag cannot change, whatever the other flags are. It saves calculating those units twice.
   */
  readonly relevantWhen?: string;
  /**
   * The chance of true in a state: one figure, or one for each of the batch's units. A unit's chance must not
   * depend on which others are in the batch. The state is undefined for a survey with no geography.
   */
  probability(batch: Survey, state: number | undefined): number | Float64Array;
}
