// A linear model's margins in an ONNX graph.
import type { Label } from '../../core';
import { entriesOf } from '../../features/onnx/entries';
import type { Graph, Value } from '../../model/onnx/graph';
import { onnxOf, type Source } from '../../supervised/kind/onnx';
import type { Coefficients } from '../model/coefficients';
import type { LinearModel } from '../model/linear-model';

export function linearOnnx(model: LinearModel<Label>): Uint8Array {
  return onnxOf(
    model,
    (graph, source) => linearMargins(graph, model.scorer, source),
    model.kind === 'poisson',
  );
}

export function linearMargins(
  graph: Graph,
  { weights, intercepts, size, blocks }: Coefficients,
  source: Source,
): Value {
  const byFeature = weights.map((_, at) => weights[(at % blocks) * size + Math.floor(at / blocks)]);
  const table = graph.constant('double', byFeature, [size, blocks]);
  if (typeof source === 'string')
    return graph.add(graph.op('MatMul', [source, table]), graph.constant('double', intercepts));
  return entriesOf(graph, source).reduce((sum, { index, value }) => {
    const own = graph.op('Gather', [
      table,
      typeof index === 'number' ? graph.int(index) : graph.cast(index, 'int'),
    ]);
    return graph.add(
      sum,
      graph.multiply(own, typeof value === 'number' ? value : graph.upright(value)),
    );
  }, graph.forEachRow(intercepts));
}
