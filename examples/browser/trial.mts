// A held-out row in boxes, and the model's prediction for whatever the boxes hold.
import type { Cell, ColumnInfo, Explanation, ModelsByKind, Row, TableRow } from 'splash-ml';
import { byId, element, rounded, say } from './dom.mjs';

const MOST = { boxes: 200, reasons: 6, suggested: 500, named: 5 };

export class Trial {
  private shown = -1;
  private edited: Record<string, Cell> = {};

  /** `sample` has rows of the whole table, whose texts the boxes suggest. */
  constructor(
    readonly model: ModelsByKind['blend'],
    private readonly columns: readonly ColumnInfo[],
    private readonly heldOut: TableRow[],
    private readonly sample: Row[],
  ) {}

  nextRow(): void {
    this.shown = (this.shown + 1) % this.heldOut.length;
    this.edited = {};
    const { features } = this.heldOut[this.shown];
    const used = new Set(this.model.explain(features).contributions.map(({ column }) => column));
    const columns = this.columns.filter(({ name }) => used.has(name)).slice(0, MOST.boxes);
    byId('row').replaceChildren(...columns.map((column, c) => this.boxOf(column, c, features)));
    this.predict();
  }

  private boxOf(column: ColumnInfo, c: number, row: Row): HTMLElement {
    const { name, type } = column;
    const texts = type === 'category' ? this.sample.flatMap((other) => other[name] ?? []) : [];
    const known = [...new Set(texts.map(String))];
    const input = element('input', { name, value: textOf(row[name], column), autocomplete: 'off' });
    const list = element(
      'datalist',
      { id: `texts-${c}` },
      ...known.slice(0, MOST.suggested).map((text) => new Option(text)),
    );
    const remark = element('small', { role: 'status' });
    input.setAttribute('list', list.id);
    input.oninput = () => {
      this.edited[name] = cellOf(input.value, column);
      const isUnknown = type === 'category' && this.isUnknown(row, name, input.value, known);
      const some = known.slice(0, MOST.named).join(', ') + (known.length > MOST.named ? ', …' : '');
      remark.textContent = isUnknown ? `Unknown to the model. It knows ${some}` : '';
      this.predict();
    };
    return element('label', {}, name, input, list, remark);
  }

  /** The sample may lack a rare category, which the model then tells from nonsense. */
  private isUnknown(row: Row, name: string, text: string, known: string[]): boolean {
    const key = text.trim().toLowerCase();
    if (key === '' || known.some((own) => own.toLowerCase() === key)) return false;
    const [own, ofNonsense] = [text, '\0?'].map(
      (cell) => `${this.model.margins({ ...row, [name]: cell })}`,
    );
    return own === ofNonsense;
  }

  private predict(): void {
    const { model, edited } = this;
    const { label, features } = this.heldOut[this.shown];
    const target = this.columns.find(({ type }) => type === 'label') as ColumnInfo;
    const row = { ...features, ...edited };
    const truth = Object.keys(edited).length > 0 ? '' : ` The file says ${textOf(label, target)}.`;
    const amount = (value: number): string =>
      target.isPercent
        ? `${rounded(100 * value)}%`
        : target.spelling?.isDuration
          ? clockOf(value)
          : rounded(value);
    try {
      if (model.task === 'regression') {
        const { base, contributions } = model.explain(row);
        say('prediction', `${target.name}: ${amount(model.predict(row))}`);
        const isLog = model.link === 'log';
        const unit = isLog ? ' The bars add to its logarithm.' : '';
        say('detail', `A typical row has ${amount(isLog ? Math.exp(base) : base)}.${unit}${truth}`);
        showReasons(contributions);
      } else {
        const predicted = model.predict(row);
        const percent = Math.round(100 * Math.max(...model.predictProbabilities(row)));
        say('prediction', `${target.name}: ${predicted}, ${percent}% likely`);
        say('detail', `Blue speaks for it, and orange against.${truth}`);
        showReasons(model.explain(row, predicted).contributions);
      }
    } catch (error) {
      say('prediction', '');
      say('detail', (error as Error).message.replace(/^the/, 'The'));
      showReasons([]);
    }
  }
}

function textOf(cell: Cell, { type, isPercent, spelling }: ColumnInfo): string {
  if (typeof cell === 'number' && isPercent) return `${+(100 * cell).toPrecision(15)}%`;
  if (typeof cell === 'number' && spelling?.isDuration) return clockOf(cell);
  const text = `${cell ?? ''}`;
  return type === 'date'
    ? text.replace(/T00:00:00\.000Z$|(:00)?\.000Z$/, '').replace(/(?<=\d)T/, ' ')
    : text;
}

function clockOf(seconds: number): string {
  const size = Math.round(Math.abs(seconds));
  return `${seconds < 0 ? '-' : ''}${Math.floor(size / 3600)}${new Date(1000 * size).toJSON().slice(13, 19)}`;
}

/** A box shows a number with a point, so it reads one so too, whatever the file has. The model reads all else. */
function cellOf(text: string, { type, isPercent }: ColumnInfo): Cell {
  const digits = (isPercent ? text.replace('%', '') : text).trim();
  if (type !== 'number' || digits === '') return text;
  if (Number.isFinite(+digits)) return isPercent ? +(+digits / 100).toPrecision(15) : +digits;
  return isPercent ? `${digits}%` : text;
}

function showReasons(contributions: Explanation['contributions']): void {
  const strongest = Math.abs(contributions[0]?.contribution) || 1;
  const cells = contributions.slice(0, MOST.reasons).flatMap(({ column, contribution }) => {
    const bar = element('i', { className: contribution < 0 ? 'against' : '' });
    bar.style.width = `${(50 * Math.abs(contribution)) / strongest}%`;
    const amount = contribution.toLocaleString('en', {
      maximumSignificantDigits: 2,
      signDisplay: 'exceptZero',
    });
    return [element('span', {}, column), bar, element('span', {}, amount)];
  });
  byId('reasons').replaceChildren(...cells);
}
