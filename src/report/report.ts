import { check, checkOptions } from '../base/checks';
import type { Invocation } from '../model/flags';
import { kindOf, scrutinyOf } from '../model/kind';
import { Model } from '../model/model';
import { intervalText, rounded, type Section } from '../model/presentation';
import { checkTarget, writeAtomically } from '../platform/files';
import { encodeUtf8 } from '../platform/text';
import { sectionOf } from './html';
import { pageOf } from './page';

/** Settings of {@link writeReport}. */
export interface ReportOptions {
  /** The heading. Default: the kind of model. */
  title?: string;
  /** Says what the data is. */
  note?: string;
}

/** The command's flags, and the warnings that it has given. */
interface FromCommand {
  flags: Invocation;
  warnings: string[];
}

export async function saveReport(
  path: string | URL,
  model: Model,
  data: unknown,
  options: ReportOptions,
  command?: FromCommand,
): Promise<void> {
  const target = checkTarget(path);
  await writeAtomically(target, [encodeUtf8(await reportOf(model, data, options, command))]);
}

export async function reportOf(
  model: Model,
  data: unknown,
  options: ReportOptions,
  { flags, warnings: told }: Partial<FromCommand> = {},
): Promise<string> {
  const kind = kindOf(check('model', model, model instanceof Model, 'a model'));
  const { title = kind.title, note = '' } = checkOptions(options, ['title', 'note']);
  const { metrics, notes = [], listings = [], ...scrutiny } = await scrutinyOf(model, data);
  const intervals = await scrutiny.intervals?.();
  const baseline = await kind.baseline(model, data);
  const rows = Object.entries(metrics).map(([name, value]) => [
    name,
    rounded(value),
    name in baseline.metrics ? rounded(baseline.metrics[name]) : '',
    ...(intervals ? [intervalText(intervals[name])] : []),
  ]);
  const header = ['', 'this model', baseline.name, ...(intervals ? ['95% interval'] : [])];
  const warnings = told ?? (await kind.warnings?.(model, undefined, data, false)) ?? [];
  const sections: Section[] = [
    ...warnings.map((warning) => ({
      title: 'Warning',
      note: `${warning[0].toUpperCase()}${warning.slice(1).replace(/\.?$/, '.')}`,
      isWide: true,
    })),
    { title: 'Metrics', note: [note, ...notes].join(' ').trim(), figure: { header, rows } },
    ...listings.map(({ title, rows: [header, ...rows] }) => {
      const cells = rows.map((row) =>
        row.map((cell) => (typeof cell === 'number' ? rounded(cell) : cell)),
      );
      return { title, note: '', figure: { header, rows: cells } };
    }),
  ];
  const points = model.training.lossHistory.map((loss, i) => [i + 1, loss]);
  if (points.length > 1) {
    const chart = { x: 'iteration', y: 'loss', points };
    const note = kind.lossNote?.(model) ?? 'On the training rows.';
    sections.push({ title: 'Loss', note, figure: { chart } });
  }
  sections.push(...(await kind.sections(model, data, flags)));
  return pageOf(title, endingOf(model), sections.map(sectionOf));
}

/** How training ended, in a sentence. */
export function endingOf(model: Model): string {
  const { title, runsAsPlanned } = kindOf(model);
  const { iterations, stopReason } = model.training;
  const why = {
    converged: 'it converged',
    maxIterations: runsAsPlanned ? 'as planned' : 'it had not converged',
    earlyStopping: 'more did not help on held-out rows',
    negligibleGain: 'more would not help on new rows',
    stalled: 'no step helped any more',
    notTrained: 'its weights were given',
  };
  return `${title}, ${iterations} iteration${iterations === 1 ? '' : 's'}: ${why[stopReason]}.`;
}
