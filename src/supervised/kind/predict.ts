// One row of output for each row of the input, a piece of the input at a time.
import { SplashError } from '../../base/errors';
import { uniformAt } from '../../base/random';
import type { Source } from '../../bytes/lines';
import { Malformed, type Lines, type Scan } from '../../bytes/scan';
import { engineOr, withContext } from '../../core';
import { missingColumn, type Encoding } from '../../features/encoding/encoding';
import { nameKey } from '../../io/cells/names';
import type { Cell, Row } from '../../io/cells/values';
import { withAnyFile } from '../../io/formats/open-file';
import { scanLibSvmVectors } from '../../io/libsvm-reader';
import { columnFinder } from '../../io/rows/find-column';
import { readNumber } from '../../io/rows/read-number';
import type { RowCells } from '../../io/rows/row';
import { inWholeRows, scanRows } from '../../io/rows/scan-rows';
import { openTable, type TableFile } from '../../io/table/table-file';
import { spread } from '../../linalg/spread';
import type { Vector } from '../../linalg/vector';
import { delimitedOptions } from '../../model/flags';
import { typeOfLabels } from '../../model/output';
import type { AddRow, Column, PredictionOutput, Scanned } from '../../model/output';
import { Classifier } from '../model/classifier';
import { Regressor } from '../model/regressor';
import type { SupervisedModel } from '../model/supervised-model';
import { COMPARED_ROWS, driftOf } from '../trust/drift';
import type { SupervisedFlags } from './flags';
import { indexBaseOf, isLibSvm, openingFor } from './read-data';
import { tellOfDrift } from './unseen';

interface Predicting {
  model: SupervisedModel;
  /** How many columns explain each row. */
  reasons: number;
  /** The level of a prediction interval, if one is wanted. */
  interval: number | undefined;
}

interface TablePredicting extends Predicting {
  layout: TableFile['layout'];
  /** Where the file has the model's columns, and those to keep. */
  sources: number[];
  kept: number[];
}

/** What a piece had. Of its empty rows: all, those above its last row if it has one, and the first one's line. */
interface PieceScan extends Scan {
  empty: number;
  skipped: number | undefined;
  firstEmpty: number;
  /** Its number of rows, and some of them at random. */
  rows: number;
  sample: Row[];
}

export function predict(
  model: SupervisedModel,
  path: string,
  flags: SupervisedFlags,
  output: PredictionOutput,
): Promise<void> {
  const { keep = [], explain = 0, interval } = flags;
  if (interval !== undefined) {
    if (!(model instanceof Regressor))
      throw new SplashError('the option interval is for a model of numbers');
    model.quantileFor(interval);
  }
  const reasons = Math.min(explain, model.encoding?.columns.length ?? model.numFeatures);
  const job = { model, reasons, interval };
  return withAnyFile(engineOr(flags.engine), path, openingFor(flags, model), (source) => {
    if (!isLibSvm(source, flags, model)) return predictTable(job, source, flags, output);
    if (keep.length === 0)
      return output.scan(source, columnsOf(job), withContext(job, predictVectors));
    throw new SplashError(`${path} is a LibSVM file, which has no column for the option keep`);
  });
}

function hasProbabilities(model: SupervisedModel): model is Classifier {
  return model instanceof Classifier && model.hasProbabilities;
}

function columnsOf({ model, reasons, interval }: Predicting): Column[] {
  const labels = hasProbabilities(model) ? model.labels : [];
  const type = model instanceof Classifier ? typeOfLabels(model.labels) : 'double';
  const places = Array.from({ length: reasons }, (_, i) => i + 1);
  return [
    ...['prediction', ...(interval ? ['low', 'high'] : [])].map((name) => ({ name, type })),
    ...labels.map((label): Column => ({ name: `probability_${label}`, type: 'double' })),
    ...places.flatMap((place): Column[] => [
      { name: `column_${place}`, type: model.encoding ? 'string' : 'long' },
      { name: `value_${place}`, type: model.encoding ? 'string' : 'double' },
      { name: `contribution_${place}`, type: 'double' },
    ]),
  ];
}

function cellsFor({ model, reasons, interval }: Predicting, features: Vector | Row): unknown[] {
  try {
    const margins = model.margins(features);
    return [
      model.predictFrom(margins),
      ...(interval ? Object.values((model as Regressor).predictInterval(features, interval)) : []),
      ...(hasProbabilities(model) ? model.probabilitiesFrom(margins) : []),
      ...reasonsFor(model, features, reasons),
    ];
  } catch (error) {
    throw error instanceof SplashError ? new Malformed(error.message) : error;
  }
}

/** Three cells for each of the strongest columns. A LibSVM file's features are numbered as it does. */
function reasonsFor(model: SupervisedModel, features: Vector | Row, count: number): unknown[] {
  if (count === 0) return [];
  const { contributions } = model.explain(features);
  return Array.from({ length: count }, (_, i) => {
    if (i >= contributions.length) return ['', '', ''];
    const { column, value, contribution } = contributions[i];
    return [model.encoding ? column : +column + (indexBaseOf(model) ?? 1), value, contribution];
  }).flat();
}

export function predictVectors(job: Predicting, piece: Lines, add: AddRow): Scan {
  return scanLibSvmVectors(piece, indexBaseOf(job.model) ?? 1, (x) => add(cellsFor(job, x)));
}

async function predictTable(
  given: Predicting,
  source: Source,
  flags: SupervisedFlags,
  output: PredictionOutput,
): Promise<void> {
  const encoding = given.model.encoding as Encoding;
  const { keep = [] } = flags;
  const options = { ...delimitedOptions(flags), usualDecimal: encoding.decimal };
  const names = encoding.columns.map(({ name }) => name);
  const { layout } = await openTable(source, options, names);
  const positions = new Map([...layout.names.entries()].reverse().map(([c, n]) => [nameKey(n), c]));
  const sources = names.map((name) => {
    const position = positions.get(nameKey(name));
    if (position === undefined) throw missingColumn(name);
    return position;
  });
  const find = columnFinder(source.path, layout.names, layout.names.length);
  const kept = keep.map((name) => find('keep', name));
  const job = { ...given, layout, sources, kept };
  const columns = kept.map((c, k): Column => {
    return { name: keep[k], type: source.typed?.types?.[c] ?? 'string' };
  });
  await output.scan(
    inWholeRows(source, layout),
    [...columns, ...columnsOf(job)],
    withContext(job, predictRows),
    (scans) => {
      tellOfBlanks(flags, source.path, scans);
      tellOfDrift(flags, source.path, driftOf(job.model, sampleAmong(scans)));
    },
  );
}

/** Each piece has a part of the sample by its rows. */
function sampleAmong(scans: PieceScan[]): Row[] {
  const most = scans.reduce((most, { rows }) => Math.max(most, rows), COMPARED_ROWS);
  const all = scans.flatMap(({ rows, sample }) =>
    spread(sample, Math.round((COMPARED_ROWS * rows) / most)),
  );
  return spread(all, COMPARED_ROWS);
}

export function predictRows(job: TablePredicting, piece: Lines, add: AddRow): PieceScan {
  const { layout, kept } = job;
  const found: Omit<PieceScan, keyof Scan> = {
    empty: 0,
    skipped: undefined,
    firstEmpty: 0,
    rows: 0,
    sample: [],
  };
  const { columns } = job.model.encoding as Encoding;
  const row = Object.fromEntries(columns.map(({ name }) => [name, '']));
  const all = layout.format === 'csv' ? { ...layout, withBlanks: true } : layout;
  const { lines, fault } = scanRows(piece, all, (cells) => {
    if (cells.isBlank) {
      if (found.empty++ === 0) found.firstEmpty = cells.line;
      return;
    }
    found.skipped = found.empty;
    const own = kept.map((c) => (cells.isEmpty(c) ? '' : cells.paddedTextOf(c)));
    add([...own, ...cellsFor(job, filled(row, cells, job))]);
    // Vitter's reservoir.
    const place =
      found.rows < COMPARED_ROWS
        ? found.rows
        : Math.floor((found.rows + 1) * uniformAt(0, found.rows));
    if (place < COMPARED_ROWS) found.sample[place] = { ...row };
    found.rows++;
  });
  return { lines, fault, ...found };
}

function filled(row: Record<string, Cell>, cells: RowCells, job: TablePredicting): Row {
  const { layout, sources } = job;
  (job.model.encoding as Encoding).columns.forEach(({ name, type }, c) => {
    const number =
      type === 'number' && layout.format === 'csv'
        ? readNumber(cells, sources[c], layout.decimal, layout.separator)
        : NaN;
    row[name] = Number.isNaN(number) ? (cells.rawOf(sources[c]) as Cell) : number;
  });
  return row;
}

/** Empty rows at the end shift no prediction away from its row. */
function tellOfBlanks({ tell }: SupervisedFlags, path: string, scans: Scanned<PieceScan>[]): void {
  let [empty, skipped, line] = [0, 0, 0];
  for (const scan of scans) {
    if (empty === 0) line = scan.linesBefore + scan.firstEmpty;
    if (scan.skipped !== undefined) skipped = empty + scan.skipped;
    empty += scan.empty;
  }
  if (skipped === 0) return;
  tell(
    `Warning: empty rows of ${path} that got no prediction: ${skipped}, the first on line ${line}. To keep one, write NA in it.`,
  );
}
