/** Within one calendar year, a period is a month from 1 to 12, or the whole year. */
export const WHOLE_YEAR = 0;

export const MONTHS: readonly number[] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];

/** A set of months, one bit for each. A result carries the set in which it holds, so is worked out once. */
export type MonthSet = number;

export const ALL_MONTHS: MonthSet = 0b1_1111_1111_1110;

export function monthsWhere(test: (month: number) => boolean): MonthSet {
  return MONTHS.reduce((set, month) => (test(month) ? set | (1 << month) : set), 0);
}

/** The months on the same side of `boundary` as `month`. */
export function monthsAlike(month: number, boundary: number): MonthSet {
  return monthsWhere((other) => other >= boundary === month >= boundary);
}

export function monthsIn(set: MonthSet): number[] {
  return MONTHS.filter((month) => set & (1 << month));
}

/** `2024` or `2024-06`. */
export function periodName(year: number, month: number): string {
  return month === WHOLE_YEAR ? `${year}` : `${year}-${String(month).padStart(2, '0')}`;
}

/** The reverse of `periodName`. */
export function parsePeriod(text: string): { year: number; month: number } | undefined {
  const match = /^(\d{4})(?:-(0[1-9]|1[0-2]))?$/.exec(text);
  return match ? { year: Number(match[1]), month: Number(match[2] ?? WHOLE_YEAR) } : undefined;
}

/** The date on which a period's parameters are read. */
export function firstDay(year: number, month: number): string {
  return `${periodName(year, month || 1)}-01`;
}

export function isDate(text: string): boolean {
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : NaN;
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(text);
}
