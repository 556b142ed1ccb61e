// What each of a table's columns does to the margin, as `explain` finds it on a sample of the rows.
import type { Label } from '../../core';
import type { TrainingData } from '../../features/encode-table';
import type { Encoding } from '../../features/encoding/encoding';
import { isRawRow } from '../../features/encoding/raw-rows';
import { sumOf } from '../../linalg/sum';
import type { Listing, Section } from '../../model/presentation';
import { Classifier } from '../model/classifier';
import { featuresOf } from '../model/inputs';
import type { SupervisedModel } from '../model/supervised-model';
import { cardsOf, type SampledRow } from './dependence';
import { sampleOf } from './predict-all';

const MAX_SHOWN = { listedRows: 500, drawnRows: 3000, listed: 10, classes: 10, columns: 9 };

/** A slow model explains only as many rows as take about so many steps for each that is shown, but at least a few. */
const EXPLAINED = { stepsPerRow: 100_000, minRows: 20 };

interface Effect {
  column: string;
  /** With several classes, the one that the column tells most about. */
  label: Label | undefined;
  block: number;
  /** The standard deviation of the contributions. */
  spread: number;
}

type Contributions = { contribution: number; weight: number }[];

export async function columnListing(model: SupervisedModel, data: TrainingData): Promise<Listing> {
  const effects = effectsOf(model, await rawSampleOf(data, MAX_SHOWN.listedRows)).slice(
    0,
    MAX_SHOWN.listed,
  );
  return {
    title: 'Strongest columns',
    rows: [['', 'spread of its contribution'], ...effects.map((own) => [titleOf(own), own.spread])],
  };
}

/** For a model of a table. `partnersOf` names the columns that a column acts together with, or is null for all. */
export async function columnSections(
  model: SupervisedModel,
  data: TrainingData,
  partnersOf: ((column: string) => string[]) | null,
): Promise<Section[]> {
  const encoding = model.encoding as Encoding;
  const sample = await rawSampleOf(data, MAX_SHOWN.drawnRows);
  const drawn = new Set(
    encoding.columns.flatMap(({ name, type }) => (type === 'text' ? [] : name)),
  );
  const cards = effectsOf(model, sample)
    .filter(({ column }) => drawn.has(column))
    .slice(0, MAX_SHOWN.columns)
    .flatMap(({ column, label, block }) =>
      cardsOf(model, block, column, partnersOf && partnersOf(column), sample).map((card) => ({
        ...card,
        title: titleOf({ column: column + card.title, label }),
      })),
    );
  const columns: Section = {
    title: 'Columns',
    note: `What each value adds to the margin, beside a typical one; the strongest column first.${towardOf(model, ' Above 0 speaks for')}`,
    figure: { cards },
    isWide: true,
  };
  return cards.length > 0 ? [columns] : [];
}

/** A sentence that names the positive class, if there are two. */
export function towardOf(model: SupervisedModel, start: string, end = '.'): string {
  const hasTwo = model instanceof Classifier && model.scorer.blocks === 1;
  return hasTwo ? `${start} ${model.labels[1]}${end}` : '';
}

export function titleOf({ column, label }: Pick<Effect, 'column' | 'label'>): string {
  return label === undefined ? column : `${column} → ${label}`;
}

/** The columns that move the margin, the strongest first. */
function effectsOf(model: SupervisedModel, all: SampledRow[]): Effect[] {
  const labels = blockLabels(model);
  // Each class takes a pass over the rows.
  const slowness = (labels.length * (model.scorer.stepsToExplain ?? 0)) / EXPLAINED.stepsPerRow;
  const stride = Math.max(
    Math.ceil((labels.length * all.length) / MAX_SHOWN.drawnRows),
    Math.floor(Math.min(slowness, all.length / EXPLAINED.minRows)),
  );
  const sample = all.filter((_, row) => row % stride === 0);
  const effects = labels.flatMap((label, block) => {
    const byColumn = new Map<string, Contributions>();
    for (const { features, weight } of sample) {
      const { contributions } =
        model instanceof Classifier ? model.explain(features, label) : model.explain(features);
      for (const { column, contribution } of contributions) {
        if (!byColumn.has(column)) byColumn.set(column, []);
        byColumn.get(column)?.push({ contribution, weight });
      }
    }
    return Array.from(byColumn, ([column, rows]) => ({
      column,
      label,
      block,
      spread: spreadOf(rows),
    }));
  });
  const seen = new Set<string>();
  return effects
    .sort((a, b) => b.spread - a.spread)
    .filter(({ column, spread }) => spread > 0 && seen.size < seen.add(column).size);
}

/** The class of each of the first margins. A lone margin needs no name. */
export function blockLabels(model: SupervisedModel): readonly (Label | undefined)[] {
  const hasBlocks = model instanceof Classifier && model.scorer.blocks > 1;
  return hasBlocks ? model.labels.slice(0, MAX_SHOWN.classes) : [undefined];
}

async function rawSampleOf(data: TrainingData, size: number): Promise<SampledRow[]> {
  const rows = await (await sampleOf(data, size)).collect();
  return rows
    .map((row) => {
      const features = featuresOf(row) as SampledRow['features'];
      return {
        features,
        weight: features === row ? 1 : ((row as { weight?: number }).weight ?? 1),
      };
    })
    .filter(({ features, weight }) => weight > 0 && isRawRow(features));
}

function meanOf(rows: Contributions, of = (contribution: number) => contribution): number {
  const total = sumOf(rows.map(({ weight }) => weight));
  return sumOf(rows.map(({ contribution, weight }) => weight * of(contribution))) / total;
}

function spreadOf(rows: Contributions): number {
  const mean = meanOf(rows);
  return Math.sqrt(meanOf(rows, (contribution) => (contribution - mean) ** 2));
}
