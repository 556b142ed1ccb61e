// The page around the sections, with uPlot inside it.
import { Html, html } from './html';

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2430; background: #f4f5f7; margin: 0 auto; padding: 24px; max-width: 1120px }
h1 { margin: 0 } h2 { font-size: 17px; margin: 0 } h3 { font-size: 15px; margin: 0 0 6px }
p { color: #566070; margin: 2px 0 12px; overflow-wrap: anywhere } small { display: block; color: #566070; margin-top: 6px; overflow-wrap: anywhere }
main, .cards { display: grid; gap: 16px; grid-template-columns: repeat(auto-fill, minmax(min(100%, 440px), 1fr)) }
.cards { grid-template-columns: repeat(auto-fill, minmax(min(100%, 300px), 1fr)); gap: 24px 32px }
section { background: #fff; border-radius: 8px; padding: 16px 20px; overflow-x: auto } .wide { grid-column: 1 / -1 }
figure { margin: 0 } table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: 5px 8px; border-bottom: 1px solid #e4e7ec; text-align: right } th { text-align: left; font-weight: 500 }
thead { color: #566070 } td small { margin: 0 }
.bars { display: grid; grid-template-columns: fit-content(50%) 1fr auto; gap: 3px 10px; align-items: center }
.bars span { overflow: hidden; text-overflow: ellipsis; white-space: nowrap } .bars span:nth-child(3n) { text-align: right; color: #566070 }
.bars i { display: block; height: 12px; border-radius: 2px; background: #2f6fde } .bars .below { background: #e07b28 }`;

const DRAW = `
// Years have no comma, millions are short, and no digit is lost.
function labels(_, ticks) {
  const size = Math.max(...ticks.map(Math.abs));
  const notation = size >= 1e15 || (size > 0 && size < 1e-3) ? 'scientific' : size >= 1e5 ? 'compact' : 'standard';
  return ticks.map((tick) => tick.toLocaleString('en', { notation, maximumSignificantDigits: 10, useGrouping: size >= 1e4 }));
}
const widthOf = (texts) => 24 + 7.5 * Math.max(3, ...(texts ?? []).map((text) => text.length));
const WHOLE_STEPS = Array.from({ length: 64 }, (_, k) => [1, 2, 2.5, 5][k % 4] * 10 ** (k >> 2)).filter(Number.isInteger);
for (const figure of document.querySelectorAll('[data-chart]')) {
  const { x, y, data, style, isTime = false, hasDiagonal } = JSON.parse(figure.dataset.chart);
  const [first, last] = [data[0][0], data[0].at(-1)];
  const step = 10 ** Math.floor(Math.log10(last - first || 1) - 0.5);
  const along = isTime ? { size: 48 } : {
    size: 32, values: labels, space: widthOf(labels(null, [first, last].map((end) => step * Math.round(end / step)))) - 12,
    ...(style !== 'unit' && data[0].every(Number.isSafeInteger) && { incrs: WHOLE_STEPS }),
  };
  const unit = style === 'unit' ? { range: [0, 1] } : {};
  const look = style === 'dots'
    ? { paths: () => null, points: { show: true, size: 4, width: 0, fill: '#2f6fde66' } }
    : { width: 2, points: { show: false } };
  const diagonal = { stroke: '#8a93a3', dash: [5, 5], points: { show: false } };
  const size = () => ({ width: figure.clientWidth, height: 260 });
  const plot = new uPlot({
    ...size(), legend: { show: false }, cursor: { show: false },
    scales: { x: { time: isTime, ...unit }, y: unit },
    axes: [{ label: x, ...along }, { label: y, values: labels, size: (_, texts) => widthOf(texts) }],
    series: [{}, { stroke: '#2f6fde', ...look }, ...(hasDiagonal ? [diagonal] : [])],
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1e3), 'Etc/UTC'),
  }, hasDiagonal ? [...data, data[0]] : data, figure);
  figure.plot = plot;
  addEventListener('resize', () => plot.setSize(size()));
}`;

export function pageOf(title: string, subtitle: string, sections: Html[]): string {
  const assets = new Html(
    `${(require('#assets/charts') as { text: string }).text}<style>${STYLE}</style>`,
  );
  const policy =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";
  return html`<!doctype html><html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>${title}</title>${assets}</head>
<body><h1>${title}</h1><p>${subtitle}</p><main>${sections}</main>${new Html(`<script>${DRAW}</script>`)}</body></html>
`.text;
}
