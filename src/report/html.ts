// Markup in which everything that is put in is text, unless it is markup already.
import { rounded } from '../model/presentation';
import type { Bar, Chart, Figure, Section, TableCell } from '../model/presentation';

export class Html {
  constructor(readonly text: string) {}
}

type Content = Html | string | number | boolean | readonly Content[];

export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(parts.reduce((all, part, i) => all + markupOf(contents[i - 1]) + part));
}

function markupOf(content: Content): string {
  if (content instanceof Html) return content.text;
  if (typeof content === 'object') return content.map(markupOf).join('');
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function sectionOf({ title, note, figure, isWide }: Section): Html {
  return html`<section class="${isWide ? 'wide' : ''}"><h2>${title}</h2><p>${note}</p>${figure ? figureOf(figure) : ''}</section>`;
}

function figureOf(figure: Figure): Html {
  if ('bars' in figure) return bars(figure.bars);
  if ('chart' in figure) return chart(figure.chart);
  if ('rows' in figure) return table(figure.header, figure.rows);
  const cards = figure.cards.map(
    ({ title, figure, notes = [] }) =>
      html`<div><h3>${title}</h3>${figureOf(figure)}${notes.map((note) => html`<small>${note}</small>`)}</div>`,
  );
  return html`<div class="cards">${cards}</div>`;
}

function table(header: TableCell[], rows: TableCell[][]): Html {
  const shown = (cell: TableCell): Content =>
    typeof cell === 'object' ? html`<b>${cell.bold}</b>` : cell;
  const row = ([first, ...rest]: TableCell[]): Html =>
    html`<tr><th>${shown(first)}</th>${rest.map((cell) => html`<td>${shown(cell)}</td>`)}</tr>`;
  return html`<table><thead>${row(header)}</thead><tbody>${rows.map(row)}</tbody></table>`;
}

function bars(entries: Bar[]): Html {
  const longest = Math.max(...entries.map(({ value }) => Math.abs(value))) || 1;
  const rows = entries.map(({ name, value, shown = value }) => {
    const width = ((100 * Math.abs(value)) / longest).toFixed(1);
    return html`<span title="${name}">${name}</span><span><i class="${value < 0 ? 'below' : ''}" style="width:${width}%"></i></span><span>${rounded(shown)}</span>`;
  });
  return html`<div class="bars">${rows}</div>`;
}

const MAX_POINTS = 1500;

/** A place for a chart, which the page's script draws. */
function chart({ points, ...rest }: Chart): Html {
  if (points.length < 2)
    return html`<small>Nearly all rows have one value here, so there is nothing to draw.</small>`;
  const step = Math.ceil(points.length / MAX_POINTS);
  const kept = points
    .filter((_, i) => i % step === 0 || i === points.length - 1)
    .sort((a, b) => a[0] - b[0]);
  const data = [0, 1].map((axis) =>
    kept.map((point) => Number(point[axis].toPrecision(axis === 0 ? 10 : 6))),
  );
  return html`<figure role="img" aria-label="${rest.y} against ${rest.x}" data-chart="${JSON.stringify({ ...rest, data })}"></figure>`;
}
