/** A city that is made of whole counties. */
export interface City {
  readonly level: 'city';
  readonly name: string;
  readonly state: number;
  readonly counties: readonly number[];
}

export const CITIES: readonly City[] = [
  { level: 'city', name: 'NYC', state: 36, counties: [36005, 36047, 36061, 36081, 36085] },
];
