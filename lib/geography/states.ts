export interface State {
  readonly fips: number;
  readonly code: string;
  readonly name: string;
  /** Seats in the 118th and 119th Congresses. The District of Columbia's delegate counts as one. */
  readonly districts: number;
}

const ROWS: readonly (readonly [number, string, string, number])[] = [
  [1, 'AL', 'Alabama', 7],
  [2, 'AK', 'Alaska', 1],
  [4, 'AZ', 'Arizona', 9],
  [5, 'AR', 'Arkansas', 4],
  [6, 'CA', 'California', 52],
  [8, 'CO', 'Colorado', 8],
  [9, 'CT', 'Connecticut', 5],
  [10, 'DE', 'Delaware', 1],
  [11, 'DC', 'District of Columbia', 1],
  [12, 'FL', 'Florida', 28],
  [13, 'GA', 'Georgia', 14],
  [15, 'HI', 'Hawaii', 2],
  [16, 'ID', 'Idaho', 2],
  [17, 'IL', 'Illinois', 17],
  [18, 'IN', 'Indiana', 9],
  [19, 'IA', 'Iowa', 4],
  [20, 'KS', 'Kansas', 4],
  [21, 'KY', 'Kentucky', 6],
  [22, 'LA', 'Louisiana', 6],
  [23, 'ME', 'Maine', 2],
  [24, 'MD', 'Maryland', 8],
  [25, 'MA', 'Massachusetts', 9],
  [26, 'MI', 'Michigan', 13],
  [27, 'MN', 'Minnesota', 8],
  [28, 'MS', 'Mississippi', 4],
  [29, 'MO', 'Missouri', 8],
  [30, 'MT', 'Montana', 2],
  [31, 'NE', 'Nebraska', 3],
  [32, 'NV', 'Nevada', 4],
  [33, 'NH', 'New Hampshire', 2],
  [34, 'NJ', 'New Jersey', 12],
  [35, 'NM', 'New Mexico', 3],
  [36, 'NY', 'New York', 26],
  [37, 'NC', 'North Carolina', 14],
  [38, 'ND', 'North Dakota', 1],
  [39, 'OH', 'Ohio', 15],
  [40, 'OK', 'Oklahoma', 5],
  [41, 'OR', 'Oregon', 6],
  [42, 'PA', 'Pennsylvania', 17],
  [44, 'RI', 'Rhode Island', 2],
  [45, 'SC', 'South Carolina', 7],
  [46, 'SD', 'South Dakota', 1],
  [47, 'TN', 'Tennessee', 9],
  [48, 'TX', 'Texas', 38],
  [49, 'UT', 'Utah', 4],
  [50, 'VT', 'Vermont', 1],
  [51, 'VA', 'Virginia', 11],
  [53, 'WA', 'Washington', 10],
  [54, 'WV', 'West Virginia', 2],
  [55, 'WI', 'Wisconsin', 8],
  [56, 'WY', 'Wyoming', 1],
];

/** The 50 states and the District of Columbia, in FIPS order. */
export const STATES: readonly State[] = ROWS.map(([fips, code, name, districts]) => ({
  fips,
  code,
  name,
  districts,
}));

const BY_FIPS = new Map(STATES.map((state) => [state.fips, state]));
const BY_CODE = new Map(STATES.map((state) => [state.code, state]));

export function stateByFips(fips: number): State | undefined {
  return BY_FIPS.get(fips);
}

export function stateByCode(code: string): State | undefined {
  return BY_CODE.get(code.toUpperCase());
}

/** The postal code of a state that is known to exist. */
export function stateCode(fips: number): string {
  const state = BY_FIPS.get(fips);
  if (!state) throw new RangeError(`no state has the FIPS code ${fips}`);
  return state.code;
}
