// A model of a label as an ONNX graph: from its family's margins to the prediction.
import type { Label } from '../../core';
import type { Encoding } from '../../features/encoding/encoding';
import { declareInput } from '../../features/onnx/columns';
import { Graph, type Value } from '../../model/onnx/graph';
import { Classifier } from '../model/classifier';
import type { SupervisedModel } from '../model/supervised-model';

/** A table's encoding; or for a model of vectors, the graph's one input. */
export type Source = Encoding | Value;

/** `marginsOf` gives [N, margins]. `isLog` says that a regression's margin is its logarithm. */
export function onnxOf(
  model: SupervisedModel,
  marginsOf: (graph: Graph, source: Source) => Value,
  isLog = false,
): Uint8Array {
  const { encoding, numFeatures, scorer, kind } = model;
  const graph = new Graph();
  for (const column of encoding?.columns ?? []) declareInput(graph, column);
  const margins = marginsOf(
    graph,
    encoding ?? graph.input({ name: 'features', type: 'double', width: numFeatures }),
  );
  const margin =
    scorer.blocks === 1 ? graph.op('Gather', [margins, graph.int(0)], { axis: 1 }) : null;
  if (model instanceof Classifier) {
    addClasses(graph, model, margins, margin);
    return graph.toBytes({ kind, labels: JSON.stringify(model.labels) });
  }
  graph.output(
    { name: 'prediction', type: 'double' },
    isLog ? graph.op('Exp', [margin as Value]) : (margin as Value),
  );
  return graph.toBytes({ kind });
}

function addClasses(
  graph: Graph,
  { labels, threshold, hasProbabilities }: Classifier,
  margins: Value,
  margin: Value | null,
): void {
  const sigmoid = (z: Value): Value =>
    graph.divide(1, graph.add(1, graph.op('Exp', [graph.op('Neg', [z])])));
  const score = margin && (hasProbabilities ? sigmoid(margin) : margin);
  if (score && threshold === null) graph.output({ name: 'prediction', type: 'double' }, score);
  else {
    const chosen = score
      ? graph.cast(graph.op('Greater', [score, threshold as number]), 'int')
      : graph.op('ArgMax', [margins], { axis: 1, keepdims: 0 });
    const type = typeOf(labels);
    const table = graph.constant(type, type === 'string' ? labels.map(String) : labels.map(Number));
    graph.output({ name: 'prediction', type }, graph.op('Gather', [table, chosen]));
  }
  if (!hasProbabilities) return;
  const probabilities = margin
    ? sigmoid(graph.multiply(margins, graph.constant('double', [-1, 1])))
    : graph.op('Softmax', [margins], { axis: 1 });
  graph.output({ name: 'probabilities', type: 'double', width: labels.length }, probabilities);
}

function typeOf(labels: readonly Label[]): 'int' | 'double' | 'bool' | 'string' {
  if (labels.every(Number.isSafeInteger)) return 'int';
  if (labels.every((label) => typeof label === 'number')) return 'double';
  return labels.every((label) => typeof label === 'boolean') ? 'bool' : 'string';
}
