// What there is to see in a linear model's weights.
import type { Label } from '../../core';
import type { TrainingData } from '../../features/encode-table';
import { featureNamesOf, isAuto, termsOf, wordsOf } from '../../features/encoding/encoding';
import type { Encoding } from '../../features/encoding/encoding';
import type { Listing, Section } from '../../model/presentation';
import { blockLabels, columnListing } from '../../supervised/kind/effects';
import { columnSections, titleOf, towardOf } from '../../supervised/kind/effects';
import { vectorsOf } from '../../supervised/kind/predict-all';
import { Classifier } from '../../supervised/model/classifier';
import { readRows } from '../../supervised/training/rows';
import { columnSpread } from '../../supervised/training/summary';
import type { LinearModel } from '../model/linear-model';

const MAX_WORDS = 10;

interface StrongFeature {
  name: string;
  weight: number;
  /** The weight times the feature's standard deviation, which makes features comparable. */
  effect: number;
}

/** With several classes, each feature is listed for the class that it tells most for. */
async function strongestFeatures(
  model: LinearModel<Label>,
  data: TrainingData,
  n: number,
): Promise<StrongFeature[]> {
  const { summary } = await readRows(await vectorsOf(model, data), undefined);
  const { weights, intercepts, size } = model.scorer;
  const found: { j: number; block: number; effect: number }[] = [];
  for (let j = 0; j < Math.min(size, summary.numFeatures); j++) {
    let block = 0;
    for (let k = 1; k < intercepts.length; k++)
      if (weights[k * size + j] > weights[block * size + j]) block = k;
    const effect =
      summary.nonZeros[j] &&
      weights[block * size + j] * Math.sqrt(columnSpread(summary, j).variance);
    if (Math.abs(effect) <= Math.abs(found[n - 1]?.effect ?? 0)) continue;
    found[Math.min(found.length, n - 1)] = { j, block, effect };
    found.sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect));
  }
  const names = model.encoding && featureNamesOf(model.encoding);
  return found.map(({ j, block, effect }) => {
    const name = names?.[j] ?? `feature ${j + Number(model.settings.indexBase ?? 0)}`;
    const target =
      model instanceof Classifier && intercepts.length > 1 ? ` → ${model.labels[block]}` : '';
    return { name: name + target, weight: weights[block * size + j], effect };
  });
}

/** An auto encoding has many features to a column, which tell nothing one by one. */
export async function strongestListing(
  model: LinearModel<Label>,
  data: TrainingData,
): Promise<Listing> {
  if (model.encoding && isAuto(model.encoding)) return columnListing(model, data);
  const features = await strongestFeatures(model, data, 10);
  const toward = towardOf(model, ' (a positive weight speaks for', ')');
  return {
    title: `Strongest features${toward}`,
    rows: [
      ['', 'weight', 'weight × spread'],
      ...features.map(({ name, weight, effect }) => [name, weight, effect]),
    ],
  };
}

export async function weightSections(
  model: LinearModel<Label>,
  data: TrainingData,
): Promise<Section[]> {
  const { encoding } = model;
  const strongest = encoding && isAuto(encoding) ? [] : [await strongestSection(model, data)];
  if (!encoding) return strongest;
  const partnersOf = (name: string): string[] => {
    const all = termsOf(encoding).flatMap(({ columns }) => (columns.includes(name) ? columns : []));
    return [...new Set(all)].filter((other) => other !== name);
  };
  const columns = await columnSections(model, data, partnersOf);
  return [...strongest, ...columns, ...wordSections(model, encoding)];
}

async function strongestSection(model: LinearModel<Label>, data: TrainingData): Promise<Section> {
  const features = await strongestFeatures(model, data, 15);
  const toward = towardOf(model, ' Blue speaks for');
  return {
    title: 'Strongest features',
    note: `A bar is the weight times the feature's spread; the figure is the weight.${toward}`,
    figure: {
      bars: features.map(({ name, effect, weight }) => ({ name, value: effect, shown: weight })),
    },
  };
}

function wordSections(model: LinearModel<Label>, encoding: Encoding): Section[] {
  const { weights, size } = model.scorer;
  const cards = blockLabels(model).flatMap((label, k) => {
    const words = wordsOf(encoding, weights.subarray(k * size, (k + 1) * size));
    words.sort((a, b) => b.weight - a.weight);
    return [...new Set(words.map(({ column }) => column))].map((column) => {
      const own = words.filter((word) => word.column === column);
      const highest = own.filter(({ weight }) => weight > 0).slice(0, MAX_WORDS);
      const lowest = own.filter(({ weight }) => weight < 0).slice(-MAX_WORDS);
      const shown = label === undefined ? [...highest, ...lowest] : highest;
      const bars = shown.map(({ word, weight }) => ({ name: word, value: weight }));
      return { title: titleOf({ column, label }), figure: { bars } };
    });
  });
  const note = `The weights of words and of pairs of words.${towardOf(model, ' Blue speaks for')}`;
  return cards.length > 0
    ? [{ title: 'Strongest words', note, figure: { cards }, isWide: true }]
    : [];
}
