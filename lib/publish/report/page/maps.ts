/** Tile grids: a square for each state, in roughly its place, and the same squares cut into districts. */
import * as Plot from '@observablehq/plot';
import { districtName, districtsOf } from '../../../geography/districts.js';
import { STATES } from '../../../geography/states.js';
import { html } from '../markup.js';
import { bandOf, EMPTY, STYLE, type Bands } from './colours.js';
import { draw, fill, find, key, select } from './dom.js';

export interface Layer {
  readonly title: string;
  readonly bands: Bands;
  /** By `NC` or `NC-01`. */
  readonly values: ReadonlyMap<string, number>;
  readonly format: (value: number) => string;
}

interface Tile {
  readonly area: string;
  readonly x1: number;
  readonly x2: number;
  readonly y1: number;
  readonly y2: number;
}

const GRID = [
  'AK .. .. .. .. .. .. .. .. .. ME',
  '.. .. .. .. .. WI .. .. .. VT NH',
  'WA ID MT ND MN IL MI .. NY MA ..',
  'OR NV WY SD IA IN OH PA NJ CT RI',
  'CA UT CO NE MO KY WV VA MD DE ..',
  '.. AZ NM KS AR TN NC SC DC .. ..',
  '.. .. .. OK LA MS AL GA .. .. ..',
  'HI .. .. TX .. .. .. .. FL .. ..',
].map((row) => row.split(' '));
const SIDE = 0.92;
/** The share of a state's square that its name takes, above its districts. */
const CAPTION = 0.28;

const STATE_TILES: Tile[] = STATES.map(({ code }) => {
  const y1 = GRID.findIndex((row) => row.includes(code));
  const x1 = GRID[y1].indexOf(code);
  return { area: code, x1, x2: x1 + SIDE, y1, y2: y1 + SIDE };
});

/** In order of number, as the report knows nothing of where a district lies. */
const DISTRICT_TILES: Tile[] = STATES.flatMap((state, at) => {
  const across = Math.ceil(Math.sqrt(state.districts));
  const [width, height] = [SIDE / across, (SIDE - CAPTION) / Math.ceil(state.districts / across)];
  return districtsOf(state).map((geoid, seat) => {
    const x1 = STATE_TILES[at].x1 + (seat % across) * width;
    const y1 = STATE_TILES[at].y1 + CAPTION + Math.floor(seat / across) * height;
    return { area: districtName(geoid), x1, x2: x1 + width, y1, y2: y1 + height };
  });
});

export function showMaps(
  root: HTMLElement,
  layers: readonly Layer[],
  about: string,
  onPick: (area: string) => void,
): void {
  const has = (tiles: Tile[]): boolean =>
    layers.some(({ values }) => tiles.some(({ area }) => values.has(area)));
  const grids = [STATE_TILES, DISTRICT_TILES].filter(has);
  fill(
    root,
    html`<div class="controls">
        ${select(
          'What the maps show',
          layers.map(({ title }) => title),
        )}<span class="legend"></span>
      </div>
      <div class="cards">${grids.map(() => html`<figure></figure>`)}</div>
      <p class="about">${about}</p>`,
  );
  const chosen = find<HTMLSelectElement>('select', root);
  const redraws = grids.map((tiles, at) =>
    draw(root.querySelectorAll('figure')[at], (width) => {
      const layer = layers[chosen.selectedIndex];
      fill(find('.legend', root), key([...layer.bands.labels, 'none'], [...layer.bands.colours, EMPTY]));
      const map = tileGrid(tiles, layer, Math.min(width, 640));
      // A touch only shows the tip, since a finger would otherwise never see one.
      map.addEventListener('click', (event) => {
        const area = (event.target as Element).getAttribute('aria-label');
        if (area && layer.values.has(area) && (event as PointerEvent).pointerType !== 'touch') onPick(area);
      });
      return map;
    }),
  );
  chosen.addEventListener('change', () => redraws.forEach((redraw) => redraw()));
}

function tileGrid(tiles: Tile[], { bands, values, format }: Layer, width: number): Element {
  const ofStates = tiles === STATE_TILES;
  const colourOf = ({ area }: Tile): string => {
    const value = values.get(area);
    return value === undefined ? EMPTY : bands.colours[bandOf(bands, value)];
  };
  const title = ({ area }: Tile): string =>
    `${area}: ${values.has(area) ? format(values.get(area) as number) : 'none'}`;
  const corners = { x1: 'x1', x2: 'x2', y1: 'y1', y2: 'y2' };
  const unit = width / GRID[0].length;
  return Plot.plot({
    ...{ width, height: unit * GRID.length, margin: 0, style: STYLE },
    ariaLabel: ofStates ? 'States' : 'Districts',
    x: { axis: null, domain: [0, GRID[0].length] },
    y: { axis: null, domain: [GRID.length, 0] },
    color: { type: 'identity' },
    marks: [
      Plot.rect(tiles, {
        ...corners,
        fill: colourOf,
        ariaLabel: 'area',
        r: ofStates ? 4 : 0,
        inset: ofStates ? 0 : 0.3,
      }),
      Plot.text(STATE_TILES, {
        x: ({ x1 }: Tile) => x1 + SIDE / 2,
        y: ({ y1 }: Tile) => y1 + (ofStates ? SIDE : CAPTION) / 2,
        text: 'area',
        fill: (tile: Tile) => (ofStates && isDark(colourOf(tile)) ? 'white' : STYLE.color),
        fontSize: Math.min(14, unit * (ofStates ? 0.38 : 0.26)),
        fontWeight: 600,
        pointerEvents: 'none',
      }),
      Plot.tip(tiles, Plot.pointer({ ...corners, title, pointerEvents: 'none' })),
    ],
  });
}

function isDark(colour: string): boolean {
  return colour.startsWith('hsl')
    ? Number(/(\d+)%\)/.exec(colour)?.[1]) < 50
    : parseInt(colour.slice(3, 5), 16) < 0x80;
}
