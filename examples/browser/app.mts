// From a dropped table to a model, with nothing but the package's public names.
import { AutoML, loadTable, renderReport } from 'splash-ml';
import type { ModelsByKind, Table, TableRow } from 'splash-ml';
import { byId, editedCells, rounded, say, showColumns, showNotes, showReasons } from './view.mjs';
import { showReport, showRow, showTraining } from './view.mjs';

/** The server puts the sample's text here, since the page may fetch nothing. */
declare const SAMPLE: string;

const ROWS_AT_HAND = 500;
const label = byId<HTMLSelectElement>('label');
const task = byId<HTMLSelectElement>('task');

let opened: { file: File; table: Table; firstRows: TableRow[] };
let trained: {
  model: ModelsByKind['blend'];
  target: string;
  heldOut: TableRow[];
  shown: number;
};
let running = new AbortController();

/** Runs a step in place of the one that is running, and shows its error if it has one. */
async function run(step: (signal: AbortSignal) => Promise<void>): Promise<void> {
  running.abort();
  const { signal } = (running = new AbortController());
  say('error', '');
  say('status', '');
  byId('result').hidden = true;
  showTraining(false);
  try {
    await step(signal);
  } catch (error) {
    if (signal.aborted) return;
    say('status', '');
    say('error', (error as Error).message);
  }
  if (!signal.aborted) showTraining(false);
}

async function open(file: File, signal: AbortSignal): Promise<void> {
  byId('choose').inert = true;
  say('file-name', file.name);
  say('file-size', 'Reading…');
  showColumns([]);
  showNotes([]);
  try {
    const table = await loadTable(file, { signal, onNote: () => {} });
    const [rows, firstRows] = [await table.count(), await table.take(ROWS_AT_HAND)];
    signal.throwIfAborted();
    opened = { file, table, firstRows };
    say('file-size', `${rounded(rows)} rows, ${table.columns.length} columns`);
    showColumns(table.columns);
    showNotes(table.notes);
    guessTask();
    byId('choose').inert = false;
  } catch (error) {
    if (!signal.aborted) say('file-size', 'Could not be read');
    throw error;
  }
}

function guessTask(): void {
  const cells = opened.firstRows.map(({ features }) => features[label.value]);
  const values = new Set(cells.filter((cell) => cell !== null));
  const isNumber = opened.table.columns[label.selectedIndex].type === 'number';
  task.value = isNumber && values.size > 2 ? 'number' : 'classes';
}

async function train(signal: AbortSignal): Promise<void> {
  const [start, target] = [performance.now(), label.value];
  showTraining(true);
  say('status', 'Learning the columns…');
  const table = await loadTable(opened.file, { label: target, signal, onNote: () => {} });
  showNotes(table.notes);
  const [training, test] = table.randomSplit([0.8, 0.2], 1);
  const trainer = new AutoML().setTask(task.value === 'number' ? 'regression' : 'classification');
  trainer.setSignal(signal);
  trainer.onProgress(({ iteration, loss }) =>
    say('status', `Iteration ${iteration}, loss ${rounded(loss)}`),
  );
  const model = await trainer.fit(training);
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  const report = await renderReport(model, test, {
    title: `How well it predicts ${target}`,
    note: 'On a fifth of the rows, which were kept out of training.',
  });
  const [rows, heldOut] = [await training.count(), await test.take(ROWS_AT_HAND)];
  signal.throwIfAborted();
  trained = { model, target, heldOut, shown: -1 };
  say('status', `Trained on ${rounded(rows)} rows in ${seconds} s.`);
  byId('result').hidden = false;
  showReport(report);
  nextRow();
}

function nextRow(): void {
  const { model, heldOut } = trained;
  trained.shown = (trained.shown + 1) % heldOut.length;
  const { features } = heldOut[trained.shown];
  const used = new Set(model.explain(features).contributions.map(({ column }) => column));
  const names = Object.keys(features).filter((name) => used.has(name));
  showRow(
    features,
    names,
    heldOut.map((row) => row.features),
  );
  predict();
}

function predict(): void {
  const { model, target, heldOut, shown } = trained;
  const edited = editedCells();
  const row = { ...heldOut[shown].features, ...edited };
  const truth = Object.keys(edited).length > 0 ? '' : ` The file says ${heldOut[shown].label}.`;
  try {
    if (model.task === 'regression') {
      const { base, contributions } = model.explain(row);
      say('prediction', `${target}: ${rounded(model.predict(row))}`);
      const isLog = model.link === 'log';
      const unit = isLog ? ' The bars add to its logarithm.' : '';
      say('detail', `A typical row has ${rounded(isLog ? Math.exp(base) : base)}.${unit}${truth}`);
      showReasons(contributions);
    } else {
      const predicted = model.predict(row);
      const percent = Math.round(100 * Math.max(...model.predictProbabilities(row)));
      say('prediction', `${target}: ${predicted}, ${percent}% likely`);
      say('detail', `Blue speaks for it, and orange against.${truth}`);
      showReasons(model.explain(row, predicted).contributions);
    }
  } catch (error) {
    say('prediction', '');
    say('detail', (error as Error).message);
    showReasons([]);
  }
}

function choose(file: File | undefined): void {
  if (file) void run((signal) => open(file, signal));
}

const cores = navigator.hardwareConcurrency;
say('threads', crossOriginIsolated && cores > 1 ? `It trains on your ${cores} cores.` : '');

const picker = byId<HTMLInputElement>('file');
picker.onchange = () => {
  choose(picker.files?.[0]);
  picker.value = '';
};
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add('dragging');
};
document.ondragleave = () => document.body.classList.remove('dragging');
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove('dragging');
  choose(event.dataTransfer?.files[0]);
};
label.onchange = guessTask;
byId('sample').onclick = () => choose(new File([SAMPLE], 'customers.csv'));
byId('settings').onsubmit = (event) => {
  event.preventDefault();
  void run(train);
};
byId('stop').onclick = () => run(async () => say('status', 'Stopped.'));
byId('row').oninput = ({ target }) => {
  (target as HTMLInputElement).dataset.edited = 'yes';
  predict();
};
byId('row').onsubmit = (event) => event.preventDefault();
byId('next').onclick = nextRow;
byId('download').onclick = () => trained.model.save('model.safetensors');
