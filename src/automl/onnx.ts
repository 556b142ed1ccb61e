// A blend's margins in an ONNX graph: the sum of its parts'.
import type { Encoding } from '../features/encoding/encoding';
import { numberOf } from '../features/onnx/columns';
import type { Graph, Value } from '../model/onnx/graph';
import { linearMargins } from '../optimization/kind/onnx';
import { Coefficients } from '../optimization/model/coefficients';
import type { Source } from '../supervised/kind/onnx';
import { treeMargins } from '../trees/kind/onnx';
import { Forest } from '../trees/model/forest';
import type { Blend } from './model/blend';
import type { Ramp } from './model/ramp';

export function blendMargins(graph: Graph, { parts }: Blend, source: Source): Value {
  const margins = parts.map((part, p) => {
    const own = typeof source === 'string' ? source : (source.parts?.[p] ?? source);
    if (part instanceof Coefficients) return linearMargins(graph, part, own);
    if (part instanceof Forest) return treeMargins(graph, part.trees, own, parts[p - 1]?.size);
    const [{ from, slope }, encoding] = [part as Ramp, own as Encoding];
    const time = numberOf(graph, encoding.columns[0], encoding);
    return graph.upright(
      graph.where(
        graph.op('Greater', [time, from]),
        graph.multiply(slope, graph.subtract(time, from)),
        0,
      ),
    );
  });
  return margins.reduce((sum, own) => graph.add(sum, own));
}
