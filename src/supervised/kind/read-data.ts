// A table or a LibSVM file. A later file is read as the model's training file was.
import { SplashError, show } from '../../base/errors';
import type { Source } from '../../bytes/lines';
import { headLines } from '../../bytes/scan';
import { engineOr } from '../../core';
import { optionsLike, type TrainingData } from '../../features/encode-table';
import { takesCounts } from '../../features/encoding/columns';
import { nameKey } from '../../io/cells/names';
import { withAnyFile, type Opening, type EngineFile } from '../../io/formats/open-file';
import { looksLikeLibSvm, parseLibSvmFile } from '../../io/libsvm-reader';
import { listed } from '../../io/notes';
import { readTable } from '../../io/table/load-csv';
import type { TableOptions } from '../../io/table/options';
import type { Table } from '../../io/table/table';
import type { LabeledPoint } from '../../linalg/vector';
import { delimitedOptions } from '../../model/flags';
import type { SupervisedModel } from '../model/supervised-model';
import { checkData } from '../trust/warnings';
import type { SupervisedFlags } from './flags';
import { tellOfDrift } from './unseen';

export function readData(
  path: string,
  flags: SupervisedFlags,
  model?: SupervisedModel,
): Promise<TrainingData> {
  return withAnyFile(
    engineOr(flags.engine),
    path,
    openingFor(flags, model),
    async (source): Promise<TrainingData> => {
      if (!isLibSvm(source, flags, model)) return readRows(source, flags, model);
      const unused = (
        ['label', 'ignore', 'categorical', 'numeric', 'dates', 'weight', 'time', 'group'] as const
      ).find((name) => !model && flags[name] !== undefined);
      if (unused)
        throw new SplashError(
          `${path} is a LibSVM file, which has no column for the option ${unused}`,
        );
      return parseLibSvmFile<LabeledPoint>(
        source,
        { indexBase: indexBaseOf(model), signal: flags.signal },
        true,
      );
    },
  );
}

/** A sheet is chosen by the model's columns, or else by the label. */
export function openingFor(
  { sheet, label, signal }: SupervisedFlags,
  model?: SupervisedModel,
): Opening {
  const columns = model?.encoding?.columns.map(({ name }) => name) ?? [label];
  const counts = model?.encoding?.columns.filter(takesCounts).map(({ name }) => name);
  return { sheet, columns, counts, signal, isLater: model !== undefined };
}

export function indexBaseOf(model: SupervisedModel | undefined): 0 | 1 | undefined {
  return model?.settings.indexBase as 0 | 1 | undefined;
}

/** By the flag, or else by the first rows. */
export function isLibSvm(
  { head, path }: Source,
  { format }: SupervisedFlags,
  model?: SupervisedModel,
): boolean {
  if (format !== undefined && !/^(csv|jsonl|libsvm)$/.test(format))
    throw new SplashError(`a model of a label cannot read ${format}`);
  const looksSo = looksLikeLibSvm(headLines(head), model !== undefined && !model.encoding);
  const is = format === undefined ? looksSo : format === 'libsvm';
  if (model === undefined || is === !model.encoding) return is;
  throw new SplashError(
    `the model was trained on ${is ? 'a table' : 'vectors'}, but ${path} is ${is ? 'a' : 'no'} LibSVM file`,
  );
}

async function readRows(
  source: EngineFile,
  flags: SupervisedFlags,
  model: SupervisedModel | undefined,
): Promise<Table> {
  const { label, weight, ignore, categorical, numeric, dates, missing, notMissing } = flags;
  const encoding = model?.encoding;
  const rows = {
    totals: flags.totals,
    onNote: (note: string) => flags.tell(model ? `${source.path}: ${note}` : note),
  };
  const adapt = (names: string[]): TableOptions => {
    if (encoding) {
      // The flag may be meant for the training file alone.
      const isAbsent =
        weight !== undefined && !names.some((name) => nameKey(name) === nameKey(weight));
      if (isAbsent) rows.onNote(`It has no column ${show(weight)}, so its rows count alike.`);
      return { ...optionsLike(encoding, names, isAbsent ? undefined : weight), ...rows };
    }
    const types = { ignore, categorical, numeric, dates, dateOrder: flags.dateOrder };
    const roles = { label, weight, time: flags.time, group: flags.group, positive: flags.positive };
    if (label !== undefined) return { ...roles, missing, notMissing, ...types, ...rows };
    throw new SplashError(
      `say which column of ${source.path} to predict, with --label: ${names.slice(0, 30).map(show).join(', ')}`,
    );
  };
  const expected = encoding
    ? [encoding.label, ...encoding.columns.map(({ name }) => name)]
    : label
      ? [label]
      : [];
  const table = await readTable(
    source,
    { ...delimitedOptions(flags), usualDecimal: encoding?.decimal },
    expected,
    adapt,
  );
  if (encoding) {
    tellOfDrift(flags, source.path, await checkData(model as SupervisedModel, table));
    return table;
  }
  for (const [type, use] of [
    ['category', 'categories'],
    ['date', 'dates'],
  ]) {
    const names = table.columns
      .filter((column) => column.type === type && !column.reason)
      .map(({ name }) => name);
    if (names.length > 0) flags.tell(`Used as ${use}: ${listed(names)}.`);
  }
  return table;
}
