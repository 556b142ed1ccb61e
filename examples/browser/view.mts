// What the page shows of a file and of its training.
import type { ColumnInfo } from 'splash-ml';
import { explained, type Choice } from './choices.mjs';
import { byId, element } from './dom.mjs';

const MOST_COLUMNS = 200;

/** The column that was picked stays so, if it is still there. */
export function showColumns(columns: readonly ColumnInfo[]): void {
  const label = byId<HTMLSelectElement>('label');
  const picked = columns.findIndex(({ name }) => name === label.value);
  label.replaceChildren(...columns.map(({ name }) => new Option(name, name)));
  label.selectedIndex = picked < 0 ? columns.length - 1 : picked;
  byId('columns').replaceChildren(
    ...columns
      .slice(0, MOST_COLUMNS)
      .map(({ name, type, reason = '' }) =>
        element('li', { title: reason }, name, element('small', {}, type)),
      ),
  );
}

function buttonOf(text: string, onclick: () => void): HTMLElement {
  return element('button', { className: 'link', onclick }, text);
}

/** Each with a button for each choice that it names. */
export function showMessages(
  id: 'error' | 'notes',
  messages: readonly string[],
  choose: (choice: Choice) => void,
): void {
  const names = [...byId<HTMLSelectElement>('label').options].map(({ value }) => value);
  const items = messages.map((message) => {
    const { text, choices } = explained(message, names);
    return element(
      'li',
      {},
      text,
      ...choices.map((choice) => buttonOf(choice.title, () => choose(choice))),
    );
  });
  byId(id).replaceChildren(...items);
}

export function showChosen(choices: readonly Choice[], undo: (choice: Choice) => void): void {
  byId('chosen').replaceChildren(
    ...choices.map((choice) =>
      element(
        'li',
        {},
        `${choice.title}.`,
        buttonOf('Undo', () => undo(choice)),
      ),
    ),
  );
}

/** Train stays where it is, so that it keeps the focus and a second click does not land on Stop. */
export function showTraining(isTraining: boolean): void {
  byId('train').ariaDisabled = `${isTraining}`;
  if (!isTraining && document.activeElement === byId('stop')) byId('train').focus();
  byId('stop').hidden = byId('progress').hidden = !isTraining;
}

/** The frame grows with the report, so that the page has one scroll bar. */
export function showReport(html: string, onLoad: (report: Document) => void): void {
  const frame = byId<HTMLIFrameElement>('report');
  frame.onload = () => {
    const report = frame.contentDocument;
    if (!report) return;
    const { body } = report;
    body.style.padding = '24px 16px';
    new ResizeObserver(() => (frame.style.height = `${body.offsetHeight + 1}px`)).observe(body);
    onLoad(report);
  };
  frame.srcdoc = html;
}
