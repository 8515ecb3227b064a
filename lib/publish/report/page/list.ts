/** A searchable, sortable table. Only one page of rows is ever in the document, so its length costs little. */
import { formatCount } from '../../../common/format.js';
import { html, table, type Content } from '../markup.js';
import { fill, find, select } from './dom.js';

export interface ListColumn {
  readonly heading: string;
  readonly cell: (row: number) => Content;
  readonly key: (row: number) => number | string;
}

export interface List {
  /** What a search looks in, for each row. */
  readonly texts: readonly string[];
  readonly columns: readonly ListColumn[];
  readonly sortBy: number;
  readonly placeholder: string;
  /** Choices of rows, by name. The first is the default. */
  readonly subsets: ReadonlyMap<string, (row: number) => boolean>;
}

const PAGE = 15;

/** Returns a way to search from elsewhere on the page. */
export function showList(root: HTMLElement, list: List): (query: string) => void {
  const { columns, subsets, placeholder } = list;
  const headings = columns.map(({ heading }) => html`<button type="button">${heading}</button>`);
  fill(
    root,
    html`<div class="controls">
        <input
          type="search"
          aria-label="Search"
          placeholder="${placeholder}"
        />${select('Rows', [...subsets.keys()])}
      </div>
      ${table(headings, [])}
      <div class="controls">
        <output class="about"></output>
        <button type="button" name="back">Previous</button><button type="button" name="on">Next</button>
      </div>`,
  );
  const [search, subset] = [find<HTMLInputElement>('input', root), find<HTMLSelectElement>('select', root)];
  const [back, on] = ['back', 'on'].map((name) => find<HTMLButtonElement>(`[name=${name}]`, root));
  const sorters = [...root.querySelectorAll<HTMLElement>('th button')];
  const texts = list.texts.map((text) => text.toLowerCase());
  let [ordered, matching]: number[][] = [[], []];
  let first = 0;

  const turnTo = (row: number): void => {
    first = row;
    const rows = matching.slice(first, first + PAGE);
    fill(
      find('tbody', root),
      rows.map(
        (at) =>
          html`<tr>
            ${columns.map(({ cell }) => html`<td>${cell(at)}</td>`)}
          </tr>`,
      ),
    );
    const [from, to, all] = [first + 1, first + rows.length, matching.length].map(formatCount);
    fill(find('output', root), rows.length > 0 ? `${from}–${to} of ${all}` : 'Nothing matches.');
    [back.disabled, on.disabled] = [first === 0, first + PAGE >= matching.length];
  };
  const filter = (): void => {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const admits = [...subsets.values()][subset.selectedIndex];
    matching = ordered.filter((row) => admits(row) && words.every((word) => texts[row].includes(word)));
    turnTo(0);
  };
  const sort = (column: number): void => {
    const keys = texts.map((_, row) => columns[column].key(row));
    const before = sorters[column].dataset.order;
    const order = before ? -Number(before) : typeof keys[0] === 'string' ? 1 : -1;
    sorters.forEach((sorter, at) => {
      sorter.dataset.order = at === column ? String(order) : '';
      (sorter.parentElement as Element).ariaSort =
        at !== column ? null : order > 0 ? 'ascending' : 'descending';
    });
    ordered = [...keys.keys()].sort((a, b) => (keys[a] < keys[b] ? -order : keys[a] > keys[b] ? order : 0));
    filter();
  };

  search.addEventListener('input', filter);
  subset.addEventListener('change', filter);
  back.addEventListener('click', () => turnTo(first - PAGE));
  on.addEventListener('click', () => turnTo(first + PAGE));
  sorters.forEach((sorter, column) => sorter.addEventListener('click', () => sort(column)));
  sort(list.sortBy);
  return (query) => {
    [search.value, subset.selectedIndex] = [query, 0];
    filter();
    root.scrollIntoView();
  };
}
