/** Writes area files from a run. A task is one state's files, or the national file. */
import { join, relative, sep } from 'node:path';
import { gather, positionsWhere, total } from '../../common/arrays.js';
import type { SurveyFormat } from '../../survey/formats.js';
import { takeHouseholds } from '../../survey/households.js';
import { ENTITIES, householdWeights, type Survey } from '../../survey/survey.js';
import { writeSurvey, type SurveyPart } from '../../survey/write.js';
import { numberColumn } from '../../tables/column.js';
import { keptStates, recordsInState, type FlagEntities } from '../records.js';
import type { Run } from '../run.js';
import { areaPath, chooseAreas, fileAreaName, keptCells, liesIn, type FileArea } from './areas.js';
import { describeFile, type AreaEntry } from './manifest.js';
import { CLONE_COLUMN, isIntegerColumn, renumber } from './renumber.js';

/** Plain data, so a thread or a worker can be handed it. */
export interface ExportTask {
  readonly areas: readonly FileArea[];
  /** About how many records it writes. */
  readonly records: number;
}

export class Exporter {
  private latest?: { readonly state: number; readonly survey: Survey };

  constructor(
    private readonly run: Run,
    private readonly flags: FlagEntities,
    private readonly year: number,
  ) {}

  /** `names` are areas, or the groups `all`, `states`, `districts` and `cities`. */
  plan(names: readonly string[]): ExportTask[] {
    const { kept } = this.run;
    const chosen = chooseAreas(
      names,
      keptCells(kept),
      (city) => this.surveyOf(city).household.ids.length > 0,
    );
    const stateOf = (area: FileArea): number | undefined =>
      area.level === 'national' ? undefined : area.state;
    return [...new Set(chosen.map(stateOf))].map((state) => {
      const areas = chosen.filter((area) => stateOf(area) === state);
      const records = kept.state.filter((own) => own === (state ?? own)).length;
      return { areas, records: records * new Set(areas.map(({ level }) => level)).size };
    });
  }

  /** The same run always gives the same bytes. */
  async write(area: FileArea, format: SurveyFormat, folder: string): Promise<AreaEntry> {
    const local = area.level === 'national' ? undefined : [this.surveyOf(area)];
    let entry = { households: 0, people: 0, weight: 0, text: [] as string[] };
    const counted = function* (surveys: Iterable<Survey>): Generator<Survey> {
      entry = { ...entry, households: 0, people: 0, weight: 0 };
      for (const survey of surveys) {
        entry.households += survey.household.ids.length;
        entry.people += survey.person.ids.length;
        entry.weight += total(householdWeights(survey));
        entry.text = textColumns(survey);
        yield survey;
      }
    };
    const parts = (): Iterable<SurveyPart> => renumber(counted(local ?? this.everyState()));
    const options = { format, year: this.year, isInteger: isIntegerColumn };
    const written = await writeSurvey(join(folder, areaPath(area, format)), parts, options);
    const paths = written.map((file) => relative(folder, file).replaceAll(sep, '/'));
    const files = await Promise.all(paths.map((path) => describeFile(folder, path)));
    return { area: fileAreaName(area), ...entry, files };
  }

  private *everyState(): Generator<Survey> {
    for (const state of keptStates(this.run)) yield this.stateSurvey(state);
  }

  private surveyOf(area: Exclude<FileArea, { level: 'national' }>): Survey {
    const survey = this.stateSurvey(area.state);
    if (area.level === 'state') return survey;
    return takeHouseholds(survey, positionsWhere(survey.household.ids.length, liesIn(survey, area))).survey;
  }

  private stateSurvey(state: number): Survey {
    if (this.latest?.state === state) return this.latest.survey;
    const { survey, records } = recordsInState(this.run, state, this.flags);
    const clones = numberColumn(new Float64Array(gather(this.run.kept.clone, records)));
    const columns = new Map(survey.household.columns).set(CLONE_COLUMN, clones);
    this.latest = { state, survey: { ...survey, household: { ...survey.household, columns } } };
    return this.latest.survey;
  }
}

function textColumns(survey: Survey): string[] {
  return ENTITIES.flatMap((entity) =>
    [...survey[entity].columns].filter(([, { kind }]) => kind === 'text').map(([name]) => name),
  );
}
