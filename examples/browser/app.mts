// From a dropped table to a model, with nothing but the package's public names.
import { AutoML, renderReport } from 'splash-ml';
import { optionsOf, type Choice } from './choices.mjs';
import { byId, rounded, say } from './dom.mjs';
import { NoTable, checkTarget, holdsAmounts, openTable, type Opened } from './reading.mjs';
import { Trial } from './trial.mjs';
import { showChosen, showColumns, showMessages, showReport, showTraining } from './view.mjs';

/** The server puts the sample's text here, since the page may fetch nothing. */
declare const SAMPLE: string;

const ROWS_AT_HAND = 500;
const label = byId<HTMLSelectElement>('label');
const task = byId<HTMLSelectElement>('task');

/** The last table that was given, and how the user has chosen to read it. */
let source: { file: File; choices: Choice[] };
let opened: Opened;
/** It stays until another model is trained. */
let trial: Trial;
let [isTraining, isUnsaved] = [false, false];
let running = new AbortController();

/** Runs a step in place of the one that is running, and shows its error if it has one. */
async function run(step: (signal: AbortSignal) => Promise<void>): Promise<void> {
  running.abort();
  const { signal } = (running = new AbortController());
  showMessages('error', [], addChoice);
  say('status', '');
  showTraining((isTraining = step === train));
  try {
    await step(signal);
  } catch (error) {
    if (signal.aborted) return;
    say('status', '');
    showMessages('error', [(error as Error).message], addChoice);
  }
  if (!signal.aborted) showTraining((isTraining = false));
}

/** What is no table changes nothing. */
async function open(file: File, choices: Choice[], signal: AbortSignal): Promise<void> {
  say('status', 'Reading…');
  const found = await openTable(file, optionsOf(choices), signal).catch((error: Error) => error);
  signal.throwIfAborted();
  if (found instanceof NoTable) throw found;
  if (file !== source?.file) showColumns([]);
  source = { file, choices };
  say('file-name', file.name);
  showChosen(choices, (undone) =>
    choose(
      file,
      choices.filter((choice) => choice !== undone),
    ),
  );
  byId('choose').inert = true;
  if (found instanceof Error) {
    say('file-size', 'Could not be read');
    showMessages('notes', [], addChoice);
    throw found;
  }
  const { table, count } = (opened = found);
  say('file-size', `${rounded(count)} rows, ${table.columns.length} columns`);
  showColumns(table.columns);
  showMessages('notes', table.notes, addChoice);
  await guessTask();
  say('status', '');
  byId('choose').inert = false;
}

function choose(file: File | undefined, choices: Choice[] = []): void {
  if (file) void run((signal) => open(file, choices, signal));
}

function addChoice(choice: Choice): void {
  choose(source.file, [...source.choices, choice]);
}

async function guessTask(): Promise<void> {
  const name = label.value;
  const isNumber = await holdsAmounts(opened, name);
  if (name === label.value) task.value = isNumber ? 'number' : 'classes';
}

async function train(signal: AbortSignal): Promise<void> {
  const [start, target, isNumber] = [performance.now(), label.value, task.value === 'number'];
  checkTarget(opened, target, isNumber);
  say('status', 'Learning the columns…');
  const table = await opened.reread({ label: target, signal });
  const [training, test] = table.split(0.2, 1);
  const model = await new AutoML()
    .setTask(isNumber ? 'regression' : 'classification')
    .setSignal(signal)
    .onProgress(({ iteration, loss }) =>
      say('status', `Iteration ${iteration}, loss ${rounded(loss)}`),
    )
    .fit(training);
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  const report = await renderReport(model, test, {
    title: `How well it predicts ${target}`,
    note: `On a fifth of the rows of ${source.file.name}, which were kept out of training.`,
  });
  const [rows, heldOut, warnings] = [
    await training.count(),
    await test.take(ROWS_AT_HAND),
    await model.check(test),
  ];
  signal.throwIfAborted();
  showMessages('notes', [...warnings.map(({ message }) => message), ...table.notes], addChoice);
  say('status', `Trained on ${rounded(rows)} rows in ${seconds} s.`);
  [trial, isUnsaved] = [new Trial(model, table.columns, heldOut, opened.sample), true];
  byId('result').hidden = false;
  showReport(report, takeDrops);
  trial.nextRow();
}

function takeDrops(target: Document): void {
  const dragging = (is: boolean) => (event: DragEvent) => {
    event.preventDefault();
    document.body.classList.toggle('dragging', is);
    if (event.type === 'drop') choose(event.dataTransfer?.files[0]);
  };
  target.ondragover = dragging(true);
  target.ondragleave = target.ondrop = dragging(false);
}

const cores = navigator.hardwareConcurrency;
say('threads', crossOriginIsolated && cores > 1 ? `It trains on your ${cores} cores.` : '');

const picker = byId<HTMLInputElement>('file');
picker.onchange = () => {
  choose(picker.files?.[0]);
  picker.value = '';
};
takeDrops(document);
label.onchange = guessTask;
byId('sample').onclick = () => choose(new File([SAMPLE], 'customers.csv'));
byId('settings').onsubmit = (event) => {
  event.preventDefault();
  if (!isTraining) void run(train);
};
byId('stop').onclick = () => run(async () => say('status', 'Stopped.'));
byId('row').onsubmit = (event) => event.preventDefault();
byId('next').onclick = () => trial.nextRow();
byId('download').onclick = async () => {
  await trial.model.save('model.safetensors');
  isUnsaved = false;
};
addEventListener('beforeunload', (event) => {
  if (isTraining || isUnsaved) event.preventDefault();
});
