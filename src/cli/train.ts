import { basename } from 'node:path';
import { SplashError } from '../base/errors';
import { kindOf, scrutinyOf, type Recipe } from '../model/kind';
import { endingOf, saveReport } from '../report/report';
import type { Flags } from './flags';
import { aligned, messageOf, print, printJson, progressBar, tell, warnings } from './output';
import { withEngine } from './spark';
import { summaryOf } from './summary';
import { checkTargets } from './targets';

export async function train(recipe: Recipe, path: string, flags: Flags): Promise<void> {
  await checkTargets([flags.out, flags.report], flags.inputs);
  await withEngine(flags, (own) => trainWith(recipe, path, own));
}

async function trainWith(recipe: Recipe, path: string, flags: Flags): Promise<void> {
  const { holdout, iterations, threads = 0, seed = 0, signal } = flags;
  const started = performance.now();
  const data = await recipe.readData(path, flags);
  const [training, held] = holdout === undefined ? [data] : recipe.holdOut(data, holdout, seed);
  const [rows, trained] = [await recipe.sizeOf(data), await recipe.sizeOf(training)];
  if (held && (trained === 0 || trained === rows)) {
    throw new SplashError(
      `with ${rows} rows, --holdout ${holdout} leaves none to ${trained === 0 ? 'train' : 'test'} on`,
    );
  }

  const trainer = await recipe.trainer(flags, training);
  if (iterations !== undefined) trainer.setNumIterations(iterations);
  const bar = progressBar();
  trainer.setMaxThreadNum(threads).setSeed(seed).setSignal(signal).onProgress(bar.update);
  const model = await trainer.fit(training).finally(bar.clear);
  const kind = kindOf(model);
  kind.adjust?.(model, flags);
  for (const remark of (await kind.remarks?.(model, data, trained)) ?? []) tell(remark);
  tell(`Read and trained in ${((performance.now() - started) / 1000).toFixed(1)} s.`);
  const { solver, solverReason, stopReason } = model.training;
  if (solverReason) tell(`Solver: ${solver} (${solverReason}).`);
  if ((stopReason === 'maxIterations' || stopReason === 'stalled') && !kind.runsAsPlanned)
    tell('Warning: training did not converge; raise --iterations or --reg.');

  const test = flags.test === undefined ? held : await kind.readData(flags.test, flags, model);
  const isTested = test !== undefined;
  const scores = {
    train: kind.trainingMetrics
      ? { metrics: await kind.trainingMetrics(model, training, flags) }
      : await scrutinyOf(model, training, flags),
    ...(isTested && { test: await scrutinyOf(model, test, flags) }),
  };
  const judged = test ?? training;
  for (const warning of (await kind.warnings?.(model, training, test, test === held)) ?? [])
    tell(`Warning: ${messageOf(warning)}.`);
  if (isTested && flags.out !== undefined) await kind.calibrate?.(model, test);
  const lines: string[] = [];
  let more = {};
  if (!flags.json || kind.scrutinize) {
    const tested = isTested
      ? `, tested on ${await kind.sizeOf(test)}`
      : '. For a fair test, add --holdout 0.2';
    const summary = await summaryOf(model, judged, scores, isTested);
    const highlights = await kind.highlights(model, training, flags);
    lines.push(endingOf(model), `Trained on ${trained} rows${tested}.`, '', ...summary.lines, '');
    lines.push(`${highlights.title}:`, ...aligned(highlights.rows));
    const { iterations } = model.training;
    more = {
      trainedRows: trained,
      iterations,
      stopReason,
      settings: model.settings,
      ...summary.json,
      highlights: highlights.rows,
      warnings,
    };
  }
  if (flags.report !== undefined) {
    const title = `${kind.title} on ${basename(path)}`;
    const note = isTested
      ? 'On rows that it was not trained on.'
      : 'On the training rows, which is no fair test.';
    await saveReport(flags.report, model, judged, { title, note }, { flags, warnings });
  }
  // Last, so that a run that fails leaves an existing model as it was.
  signal.throwIfAborted();
  if (flags.out !== undefined) await model.save(flags.out);
  if (flags.json)
    printJson({ rows, train: scores.train.metrics, test: scores.test?.metrics, ...more });
  else print(...lines);
}
