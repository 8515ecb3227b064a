import type { Place } from '../common/errors.js';
import type { Area, Boundaries } from '../geography/area.js';

export type Operator = '==' | '!=' | '>' | '>=' | '<' | '<=';

/** One comparison. True and false are 1 and 0; any other word is the label of a text column. */
export interface Term {
  readonly variable: string;
  readonly operator: Operator;
  readonly value: number | string;
}

/** Terms that a person must all meet. Empty admits everyone. */
export type Filter = readonly Term[];

/** A variable with a filter: what is added up, wherever that may be. */
export interface Measure {
  readonly variable: string;
  readonly filter: Filter;
}

/** A published figure, as read. */
export interface PublishedTarget extends Measure {
  readonly area: Area;
  readonly value: number;
  /** The year that the figure describes. Default: the job's. */
  readonly period?: number;
  readonly source?: string;
  /** How hard the fit pulls on this target, relative to 1. */
  readonly importance: number;
  readonly place: Place;
  /** How the source wrote its terms, where the target's name must keep that. */
  readonly spellings?: ReadonlyMap<Term, string>;
}

/** A target as it is fitted: `value` is the published one times both factors. */
export interface Target extends Omit<PublishedTarget, 'spellings'> {
  /** `national/eitc`, `state_6/snap`, `cd_3701/person_count/[age<5]`. */
  readonly name: string;
  readonly period: number;
  readonly publishedValue: number;
  readonly upratingFactor: number;
  readonly reconcilingFactor: number;
}

/** What a reader of targets needs to know of the job. */
export interface ReadContext {
  readonly year: number;
  /** The lines on which a period's districts are drawn, if not the present ones. */
  readonly boundaries: (period: number | undefined) => Boundaries | undefined;
  readonly warn: (warning: string) => void;
}
