import { html, type Content, type Markup } from '../markup.js';

export function find<Found extends Element = HTMLElement>(
  selector: string,
  within: ParentNode = document,
): Found {
  const found = within.querySelector<Found>(selector);
  if (!found) throw new Error(`the report has no ${selector}`);
  return found;
}

export function fill(element: Element, content: Content): void {
  element.innerHTML = html`${content}`.source;
}

/** Draws at the element's own width, so that type keeps its size, and again if that changes. Returns a way to redraw. */
export function draw(element: HTMLElement, chart: (width: number) => Element, heading?: Markup): () => void {
  let width = 0;
  const redraw = (): void => {
    width = element.clientWidth;
    fill(element, heading);
    element.append(chart(width));
  };
  redraw();
  new ResizeObserver(() => element.clientWidth !== width && requestAnimationFrame(redraw)).observe(element);
  return redraw;
}

export function key(labels: readonly string[], colours: readonly string[]): Markup {
  const entry = (label: string, at: number): Markup =>
    html`<span><i style="background: ${colours[at]}"></i>${label}</span>`;
  return html`<div class="key">${labels.map(entry)}</div>`;
}

export function select(label: string, options: readonly string[]): Markup {
  return html`<select aria-label="${label}">
    ${options.map((option) => html`<option>${option}</option>`)}
  </select>`;
}
