/** The series by which targets are carried from their own year to the job's. */
export interface AnnualIndex {
  readonly name: string;
  readonly values: Readonly<Partial<Record<number, number>>>;
  /** Years whose figure is not final, each with what stands in for it. */
  readonly provisional: Readonly<Partial<Record<number, string>>>;
}

/**
 * Bureau of Labor Statistics series CUUR0000SA0: all urban consumers, all items, not seasonally adjusted,
 * 1982-84 = 100. Annual averages. That of 2025 is over eleven months, as no October figure was published.
 */
export const CPI_U: AnnualIndex = {
  name: 'CPI-U',
  values: {
    2015: 237.017,
    2016: 240.007,
    2017: 245.12,
    2018: 251.107,
    2019: 255.657,
    2020: 258.811,
    2021: 270.97,
    2022: 292.655,
    2023: 304.702,
    2024: 313.689,
    2025: 321.943,
    2026: 332.769,
  },
  provisional: { 2026: 'the mean of January to October' },
};

/** Vintage 2025 revised 2024 down to 340,003,797. Only its growth is used, so the revision is not taken for change. */
const fromVintage2025 = (people: number): number => Math.round((people / 340_003_797) * 340_110_988);

/**
 * The Census Bureau's resident population on 1 July: intercensal estimates to 2019, Vintage 2024 from 2020 to
 * 2024, and Vintage 2025 after that.
 */
export const POPULATION: AnnualIndex = {
  name: 'population',
  values: {
    2015: 321_815_121,
    2016: 324_353_340,
    2017: 326_608_609,
    2018: 328_529_577,
    2019: 330_226_227,
    2020: 331_577_720,
    2021: 332_099_760,
    2022: 334_017_321,
    2023: 336_806_231,
    2024: 340_110_988,
    2025: fromVintage2025(341_784_857),
    2026: fromVintage2025(342_620_143),
  },
  provisional: { 2026: "the Census Bureau's short-term projection" },
};
