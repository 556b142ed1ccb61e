// A table, and how its parsed pieces become one: a decision about each column, and a recoding to suit.
import { check, checkSeed } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { uniqueId } from '../../base/random';
import { VALUES_PER_PARTITION } from '../../core/dataset/arrays';
import { Dataset } from '../../core/dataset/dataset';
import type { Label } from '../../core/dataset/examples';
import { storedRecipes } from '../../core/dataset/plan';
import { defaultPartitions, type Engine } from '../../core/engine/engine';
import { firstIndices, totalCount, type Partition } from '../../core/partition/partition';
import type { DecimalMark } from '../cells/numbers';
import type { Row } from '../cells/values';
import { commonScales } from '../decimal-scales';
import { partNotes } from '../notes';
import { recoded, type Joining, type RecordPiece } from '../record-pieces';
import type { Tallies, Tally } from '../tally';
import type { ColumnInfo, TableNotes } from './column-info';
import { judgeColumn, valuesIn, type Judging, type Verdict } from './column-types';
import { JUDGED_ROWS, typeOfNumbers } from './number-types';
import type { TableOptions } from './options';
import { rolesOf } from './roles';
import { orderIn, splitByOrder } from './row-order';
import { columnNotes, rowNotes } from './table-notes';
import { keptTotalsNotes } from './totals';
import { badWeight, type TablePiece, type TablePlan } from './table-piece';

/** A row of a table. `label` is null if the table has no label column. */
export interface TableRow<L extends Label = Label> {
  /** What is to be predicted. */
  label: L;
  /** The other columns' raw values. A missing value is null. */
  features: Row;
  /** How much the row counts, if the table has a weight column. */
  weight?: number;
}

interface Decisions {
  columns: ColumnInfo[];
  skippedRows: number;
  notes: string[];
  /** The columns in which a point was taken as decimal without proof. */
  guessedColumns: string[];
}

const trainingParts = new WeakMap<object, Dataset<unknown>>();

/** For a part that was split off a table: the first part, which a model is taken to be trained on. */
export function trainingPartOf(part: object): Dataset<unknown> | undefined {
  return trainingParts.get(part);
}

/** A data set of raw rows. A model learns its encoding of them from the rows that it is trained on. */
export class Table<L extends Label = Label> extends Dataset<TableRow<L>> {
  /** What was decided about each column. */
  readonly columns: readonly ColumnInfo[];
  /** The number of rows that were left out for having no label. */
  readonly skippedRows: number;
  /** Each guess that changed the data, and how to overrule it. */
  readonly notes: readonly string[];

  /** @internal */
  constructor(engine: Engine, partitions: Partition[], decisions: Decisions) {
    const { guessedColumns } = decisions;
    super(
      {
        engine,
        numPartitions: () => partitions.length,
        guessedColumns,
        schema: partitions[0].schema,
      },
      () => async () => storedRecipes(partitions),
    );
    this.columns = decisions.columns;
    this.notes = decisions.notes;
    this.skippedRows = decisions.skippedRows;
  }

  /**
   * The rows to train on, and about this part of the rows to test on: the latest if the table has a `time`, whole
   * groups if it has a `group`, and else rows at random.
   */
  split(fraction = 0.2, seed = 0): [training: Dataset<TableRow<L>>, test: Dataset<TableRow<L>>] {
    check(
      'fraction',
      fraction,
      typeof fraction === 'number' && fraction > 0 && fraction < 1,
      'between 0 and 1',
    );
    const order = orderIn(this.schema);
    const [training, test] = order
      ? splitByOrder(this, order, fraction, checkSeed(seed))
      : this.randomSplit([1 - fraction, fraction], seed);
    trainingParts.set(test, training);
    return [training, test];
  }

  /** As for any data set. It pays no heed to a `time` or a `group`, which {@link split} does. */
  override randomSplit(weights: readonly number[], seed = 0): Dataset<TableRow<L>>[] {
    const parts = super.randomSplit(weights, seed);
    for (const part of parts.slice(1)) trainingParts.set(part, parts[0]);
    return parts;
  }
}

/** A table whose pieces are parsed. */
export interface ParsedTable {
  /** Names the file or the array in errors, as `where` does a line or a row. */
  source: string;
  where(place: number): string;
  names: string[];
  /** False if the names were made up. */
  hasHeader: boolean;
  hasRowNames?: boolean;
  /** As in `ColumnInfo`, by position. */
  perSecond?: (number | undefined)[];
  /** The guesses about the file as a whole. */
  notes: string[];
  dialect: { separator?: string; decimal?: DecimalMark };
  options: TableOptions;
  plan: TablePlan;
  pieces: TablePiece[];
  tallies: Tallies;
}

/** `HAS` for each field of the whole table. */
export function foundIn(pieces: readonly TablePiece[]): Uint8Array {
  return pieces[0].found.map((_, f) => pieces.reduce((all, { found }) => all | found[f], 0));
}

/** The pieces whose rows `judgeTable` must be able to read. */
export function judgedPieces(pieces: RecordPiece[]): RecordPiece[] {
  const firsts = firstIndices(pieces);
  return pieces.filter((_, p) => firsts[p] < JUDGED_ROWS);
}

export function judgingOf({ where, plan, dialect, options }: ParsedTable): Judging {
  const { missing, decimal } = plan;
  const { separator = ',' } = dialect;
  return { where, missing, decimal, separator, dateOrder: options.dateOrder };
}

export function judgeTable(
  engine: Engine,
  table: ParsedTable,
  firstPieces: RecordPiece[],
): Joining & Decisions {
  const { source, options, plan, pieces, tallies } = table;
  const rows = totalCount(pieces.map((piece) => piece.rows));
  const skipped = pieces.reduce((sum, piece) => sum + piece.skipped, 0);
  if (rows === 0)
    throw new SplashError(`${source} has no rows${skipped > 0 ? ' with a label' : ''}`);
  const [found, judging] = [foundIn(pieces), judgingOf(table)];
  const all = plan.fields.map((field, f) =>
    judgeColumn({ ...field, found: found[f], tally: tallies[f] }, judging),
  );
  const hasWeights = plan.fields[all.length - 1].isWeight;
  if (hasWeights) checkWeights(all[all.length - 1], tallies[all.length - 1], judging);
  const verdicts = hasWeights ? all.slice(0, -1) : all;
  const infos = infosOf(table, all, firstPieces, rows).slice(0, verdicts.length);
  // It changes the group's type, and so comes before the infos are copied.
  const roles = rolesOf(plan.fields, infos, options);
  const notes: TableNotes = {
    columns: infos.map((info, f) => ({
      ...info,
      perSecond: table.perSecond?.[plan.fields[f].position],
    })),
    missing: [...plan.missing],
    ...table.dialect,
    ...roles,
  };
  const values = rows * verdicts.length;
  const strayQuotes = pieces.reduce((sum, piece) => sum + (piece.strayQuotes ?? 0), 0);
  const scales = commonScales(pieces.map((piece) => piece.scales));
  const totals = options.totals ? 0 : plan.totals.length;
  return {
    schema: {
      id: uniqueId(),
      fields: verdicts.map(({ field }, f) =>
        scales && scales[f] > 1 ? { ...field, scale: scales[f] } : field,
      ),
      shape: plan.fields[0].isLabel ? 'labelled' : 'unlabelled',
      notes,
    },
    recodings: all.map(({ recoding }) => recoding),
    count:
      options.partitions ?? defaultPartitions(engine, values, VALUES_PER_PARTITION, 8 * values),
    columns: columnsOf(table, infos),
    skippedRows: skipped,
    notes: [
      ...table.notes,
      ...partNotes(pieces),
      ...rowNotes({ skipped, totals, strayQuotes }),
      ...keptTotalsNotes(table),
      ...columnNotes(
        infos.map((info, f) =>
          plan.fields[f].known ? { name: info.name, type: info.type } : info,
        ),
        verdicts.map(({ guessedMissing }) => guessedMissing),
      ),
    ],
    guessedColumns: verdicts.flatMap(({ info, isMarkGuessed }) => (isMarkGuessed ? info.name : [])),
  };
}

function checkWeights({ info, recoding }: Verdict, tally: Tally | null, { where }: Judging): void {
  const bad = valuesIn(tally).find((_, code) => !((recoding?.stored?.[code] ?? NaN) >= 0));
  if (bad) throw new SplashError(`${where(bad.place)}: ${badWeight(info.name, bad.text)}`);
}

/** The verdicts, with those on numbers completed from the first rows. */
function infosOf(
  { plan: { fields }, hasHeader }: ParsedTable,
  verdicts: Verdict[],
  firstPieces: RecordPiece[],
  rows: number,
): ColumnInfo[] {
  const [end, width] = [Math.min(rows, JUDGED_ROWS), fields.length];
  const sample = recoded(
    { sources: firstPieces, start: 0, end },
    verdicts.map(({ field, recoding }) => (field.texts ? null : recoding)),
  );
  return verdicts.map(({ info }, f) => {
    const { name, given, isLabel, role } = fields[f];
    if (isLabel) return { ...info, type: 'label' };
    if (given || role || info.type !== 'number' || info.spelling?.unit || info.reason) return info;
    const first = Array.from({ length: end }, (_, row) => sample[row * width + f]);
    return { ...info, ...typeOfNumbers(name, first, { rows, width, hasHeader }) };
  });
}

/** In the order of the source, with the columns that are not stored. */
function columnsOf({ names, plan, hasRowNames }: ParsedTable, infos: ColumnInfo[]): ColumnInfo[] {
  const columns = names.map((name): ColumnInfo => ({ name, type: 'ignored' }));
  if (hasRowNames) columns[0].reason = 'it names the rows';
  plan.fields.forEach(({ name, position }, f) => {
    columns[position] = infos[f] ?? { name, type: 'ignored', reason: 'it holds the weights' };
  });
  return columns;
}
