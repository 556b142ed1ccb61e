// The descriptor of AutoML's models, and the recipe `best`.
import type { TrainingData } from '../features/encode-table';
import type { Kind, Recipe } from '../model/kind';
import { rounded } from '../model/presentation';
import { columnListing, columnSections } from '../supervised/kind/effects';
import { EITHER_TASK, taskFor } from '../supervised/kind/either-task';
import {
  CLASS_FLAGS,
  INTERVAL_FLAG,
  SUPERVISED_FLAGS,
  withClassFlags,
} from '../supervised/kind/flags';
import { onnxOf } from '../supervised/kind/onnx';
import { REG_FLAG } from '../model/flags';
import { MONOTONE_FLAGS, monotoneOf, type MonotoneFlags } from '../trees/kind/kind';
import { AutoML } from './automl';
import type { Blend } from './model/blend';
import { readBlend, type BlendModel } from './model/models';
import { blendMargins } from './onnx';

export const blendKind: Kind<BlendModel, TrainingData, MonotoneFlags> = {
  ...EITHER_TASK,
  kind: 'blend',
  title: 'Best model',
  runsAsPlanned: true,
  read: readBlend,
  toOnnx: (model) =>
    onnxOf(
      model,
      (graph, source) => blendMargins(graph, model.scorer as Blend, source),
      'link' in model && model.link === 'log',
    ),
  flags: [
    ...SUPERVISED_FLAGS.filter((flag) => flag !== REG_FLAG),
    ...CLASS_FLAGS,
    INTERVAL_FLAG,
    ...MONOTONE_FLAGS,
  ],

  async trainer(flags, data) {
    const task = (await taskFor(flags, data)) ? 'classification' : 'regression';
    return withClassFlags(new AutoML(), flags).setTask(task).setMonotone(monotoneOf(flags, data));
  },

  remarks: (model, data, rows) => [...EITHER_TASK.remarks(model, data, rows), choiceOf(model)],
  lossNote: (model) =>
    `Of its ${model.settings.treesShare ? 'trees' : 'linear model'}, on the training rows. ${choiceOf(model)}`,
  highlights: columnListing,
  sections: async (model, data) => [
    ...(await EITHER_TASK.sections(model, data)),
    ...(model.encoding ? await columnSections(model, data, null) : []),
  ],
};

export const bestRecipe: Recipe<TrainingData, MonotoneFlags> = { ...blendKind, kind: 'best' };

/** What the model is made of, and the scores that decided it. */
function choiceOf({ settings, encoding, task }: BlendModel): string {
  const { treesShare, link, heldOutLoss, treesLoss, linearLoss } = settings as Record<
    string,
    number
  >;
  const linear = `a linear model${encoding ? ' of auto features' : ''}`;
  const percent = Math.round(100 * treesShare);
  const parts =
    { 0: linear, 100: 'boosted trees' }[percent] ??
    `${percent}% boosted trees and ${100 - percent}% ${linear}`;
  const scores = [
    `${rounded(treesLoss)} for trees`,
    ...(linearLoss === undefined ? [] : [`${rounded(linearLoss)} for the linear model`]),
    ...(percent % 100 > 0 ? [`${rounded(heldOutLoss)} for the mix`] : []),
  ];
  const logged = String(link) === 'log' ? ', with a log link' : '';
  const trend = 'trend' in settings ? ', and a trend that goes on past the last time' : '';
  return `Chose ${parts}${logged}${trend}. The held-out ${task === 'regression' ? 'RMSE' : 'log loss'} was ${scores.join(', ')}.`;
}
