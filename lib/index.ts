/** The library's public names. Each is a promise to users, so add one only on purpose. */
export { GateError, InputError, LimitError, SteelyardError, type Place } from './common/errors.js';
export type { Column, Columns, FlagColumn, NumberColumn, TextColumn } from './tables/column.js';
export type { Area } from './geography/area.js';
export type { Entity, Survey, Units } from './survey/survey.js';
