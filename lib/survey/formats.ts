/** The forms in which a survey is written: one .h5 file, or a folder of tables. */
export const SURVEY_FORMATS = ['h5', 'parquet', 'arrow', 'csv'] as const;

export type SurveyFormat = (typeof SURVEY_FORMATS)[number];
