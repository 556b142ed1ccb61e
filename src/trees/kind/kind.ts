// The descriptor of boosted trees.
import { check } from '../../base/checks';
import { SplashError, show } from '../../base/errors';
import type { TrainingData } from '../../features/encode-table';
import { Table } from '../../io/table/table';
import { COUNT, type Flag } from '../../model/flags';
import type { Kind } from '../../model/kind';
import type { Bar } from '../../model/presentation';
import { columnSections } from '../../supervised/kind/effects';
import { EITHER_TASK, taskFor } from '../../supervised/kind/either-task';
import { CLASS_FLAGS, INTERVAL_FLAG, SUPERVISED_FLAGS } from '../../supervised/kind/flags';
import { withClassFlags, type SupervisedFlags } from '../../supervised/kind/flags';
import { onnxOf } from '../../supervised/kind/onnx';
import { indexBaseOf } from '../../supervised/kind/read-data';
import { listing } from '../../supervised/kind/task';
import { readTreesModel, type TreesModel } from '../model/models';
import { GBTClassifier, GBTRegressor } from '../training/estimators';
import type { Monotone } from '../training/monotone';
import type { TreeLoss } from '../training/objective';
import { treeMargins } from './onnx';

export interface MonotoneFlags extends SupervisedFlags {
  increasing?: string[];
  decreasing?: string[];
}

interface TreeFlags extends MonotoneFlags {
  depth?: number;
  stepSize?: number;
  loss?: string;
  out?: string;
}

export const MONOTONE_FLAGS: Flag[] = [
  {
    usage: '--increasing <COLUMN,…>',
    help: 'columns with which the prediction may only rise',
    value: 'list',
  },
  {
    usage: '--decreasing <COLUMN,…>',
    help: 'columns with which the prediction may only fall',
    value: 'list',
  },
];

const TREE_FLAGS: Flag[] = [
  { usage: '--depth <N>', help: 'the most splits on the way to a leaf', value: COUNT },
  {
    usage: '--step-size <R>',
    help: 'the learning rate of trees',
    value: { rule: 'above 0 and at most 1', holds: (value) => value > 0 && value <= 1 },
  },
  {
    usage: '--loss <NAME>',
    help: 'for a number: squared, absolute, poisson, or such as quantile=0.9',
  },
];

export const treesKind: Kind<TreesModel, TrainingData, TreeFlags> = {
  ...EITHER_TASK,
  kind: 'trees',
  toOnnx: (model) =>
    onnxOf(
      model,
      (graph, source) => treeMargins(graph, model.scorer.trees, source),
      'link' in model && model.link === 'log',
    ),
  title: 'Boosted trees',
  runsAsPlanned: true,
  read: readTreesModel,
  flags: [...SUPERVISED_FLAGS, ...CLASS_FLAGS, INTERVAL_FLAG, ...MONOTONE_FLAGS, ...TREE_FLAGS],

  async trainer(flags, data) {
    const { depth, stepSize, loss, reg } = flags;
    const isClasses = await taskFor(flags, data, loss === undefined ? undefined : false);
    const trainer = isClasses
      ? withClassFlags(new GBTClassifier(), flags)
      : new GBTRegressor().setLoss(lossNamed(loss ?? 'squared'));
    trainer.alwaysCalibrates = flags.out !== undefined;
    if (depth !== undefined) trainer.setMaxDepth(depth);
    if (stepSize !== undefined) trainer.setStepSize(stepSize);
    if (reg !== undefined) trainer.setRegParam(reg);
    return trainer.setMonotone(monotoneOf(flags, data));
  },

  remarks(model, data, rows) {
    const used = new Set(model.featureNames);
    const texts =
      data instanceof Table
        ? data.columns.filter(({ name, type }) => type === 'text' && !used.has(name))
        : [];
    return [
      ...EITHER_TASK.remarks(model, data, rows),
      ...listing(
        'Free text that trees leave out, and that train best would read',
        texts.map(({ name }) => show(name)),
      ),
    ];
  },

  highlights: async (model) => ({
    title: `Strongest ${model.encoding ? 'columns' : 'features'}`,
    rows: [
      ['', 'part of the gain'],
      ...strongest(model, 10).map(({ name, value }) => [name, value]),
    ],
  }),

  sections: async (model, data) => [
    ...(await EITHER_TASK.sections(model, data)),
    {
      title: 'Importance',
      note: 'The part of all that the splits gained on the training rows.',
      figure: { bars: strongest(model, 15) },
    },
    ...(model.encoding ? await columnSections(model, data, null) : []),
  ],
};

/** A LibSVM file's features are numbered as the file does. */
export function monotoneOf(
  { increasing = [], decreasing = [] }: MonotoneFlags,
  data: TrainingData,
): Monotone {
  const both = increasing.find((name) => decreasing.includes(name));
  if (both !== undefined)
    throw new SplashError(`${show(both)} cannot be both increasing and decreasing`);
  const base = 'indexBase' in data ? data.indexBase : undefined;
  const keyOf = (name: string): string => (base && /^\d+$/.test(name) ? `${+name - base}` : name);
  return Object.fromEntries([
    ...increasing.map((name) => [keyOf(name), 'increasing']),
    ...decreasing.map((name) => [keyOf(name), 'decreasing']),
  ]) as Monotone;
}

function lossNamed(name: string): TreeLoss {
  const [, quantile] = /^quantile[=: ](.+)$/.exec(name) ?? [];
  if (quantile !== undefined) return { quantile: Number(quantile) };
  const rule = 'squared, absolute, poisson, or such as quantile=0.9';
  return check(
    'the option loss',
    name,
    /^(squared|absolute|poisson)$/.test(name),
    rule,
  ) as TreeLoss;
}

function strongest(model: TreesModel, count: number): Bar[] {
  const bars: Bar[] = [];
  model.featureImportances.forEachActive((j, value) => {
    bars.push({
      name: model.encoding?.columns[j].name ?? `feature ${j + (indexBaseOf(model) ?? 0)}`,
      value,
    });
  });
  return bars.sort((a, b) => b.value - a.value).slice(0, count);
}
