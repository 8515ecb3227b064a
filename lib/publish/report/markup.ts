/** HTML in which every value is text, unless it is markup that was made here. The page's script uses this too. */

export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === 'object') return content.map(render).join('');
  if (content === false || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A value may stand between tags, or in an attribute that has quotation marks. */
export function html(parts: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(parts.reduce((source, part, at) => source + render(values[at - 1]) + part));
}

/** The first column names a row, and the others are figures unless `text`. On a phone, a row folds under its name. */
export function table(
  headings: readonly Content[],
  rows: readonly (readonly Content[])[],
  text = false,
): Markup {
  const cells = (row: readonly Content[]): Markup[] => row.map((cell) => html`<td>${cell}</td>`);
  return html`<table class="${text ? 'text' : 'figures'}">
    <thead>
      <tr>
        ${headings.map((heading) => html`<th scope="col">${heading}</th>`)}
      </tr>
    </thead>
    <tbody>
      ${rows.map(
        (row) =>
          html`<tr>
            ${cells(row)}
          </tr>`,
      )}
    </tbody>
  </table>`;
}

/** A name, with a remark in small type below it. */
export function named(name: string, remark?: string): Markup {
  return html`<span class="name">${breakable(name)}</span
    >${remark && html`<small>${breakable(remark)}</small>`}`;
}

/** Lets a line end between the parts of a target's name. */
export function breakable(text: string): Markup {
  return new Markup(render(text).replace(/[/,]/g, '$&<wbr>'));
}

export function tiles(figures: readonly (readonly [value: string, label: string])[]): Markup {
  const tile = ([value, label]: readonly [string, string]): Markup => html`<li><b>${value}</b>${label}</li>`;
  return html`<ul class="tiles">
    ${figures.map(tile)}
  </ul>`;
}
