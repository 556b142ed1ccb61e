// A weighted mean of the margins of a linear model and of trees. Each one's weights or leaves already hold its
// share, so the margins are simply added, and so are the reasons. A table's features are the linear model's and
// then the trees'; a vector's are the same for both.
import type { Encoding } from '../../features/encoding/encoding';
import { addScaled } from '../../linalg/dense';
import type { PackedRows } from '../../linalg/packed-rows';
import { wrapSparse, type Vector } from '../../linalg/vector';
import type { ModelFile } from '../../model/model-file';
import { badTensor, type Tensor } from '../../model/safetensors';
import { Coefficients } from '../../optimization/model/coefficients';
import type { MarginParts, Scorer } from '../../supervised/model/scorer';
import { Forest } from '../../trees/model/forest';
import { readTrees } from '../../trees/model/nodes';

export class Blend implements Scorer {
  readonly size: number;
  readonly blocks: number;
  readonly stepsToExplain: number;
  private readonly parts: Scorer[];

  /** One of the two may be missing. */
  constructor(
    readonly linear: Coefficients | null,
    readonly forest: Forest | null,
  ) {
    this.parts = [linear ?? [], forest ?? []].flat();
    this.size = Math.max(...this.parts.map(({ size }) => size));
    this.blocks = this.parts[0].blocks;
    this.stepsToExplain = forest?.stepsToExplain ?? 0;
  }

  static read(file: ModelFile): Blend {
    const forest = file.tensors.has('roots') ? new Forest(readTrees(file)) : null;
    const linear = file.tensors.has('weights') || !forest ? Coefficients.read(file) : null;
    if (linear && forest && linear.blocks !== forest.blocks) throw badTensor('intercepts');
    return new Blend(linear, forest);
  }

  marginsOf(x: Vector): number[] {
    const [margins, more] = this.parts.map((part) => part.marginsOf(x));
    return more ? margins.map((margin, k) => margin + more[k]) : margins;
  }

  marginsOfRows(rows: PackedRows): Float64Array {
    return this.parts.map((part) => part.marginsOfRows(rows)).reduce((a, b) => addScaled(a, 1, b));
  }

  explain(block: number, x: Vector, encoding: Encoding | null): MarginParts {
    const { linear, forest } = this;
    if (!linear || !forest) return this.parts[0].explain(block, x, encoding);
    const [ofLinear, ofTrees] = encoding?.parts ?? [];
    const places = new Map(encoding?.columns.map(({ name }, c) => [name, c]));
    const parts = new Map<number, number>(Array.from(places.values(), (c) => [c, 0]));
    const add = (own: MarginParts, from: Encoding | undefined, first: number): number => {
      for (const [at, part] of own.parts) {
        const c = from ? (places.get(from.columns[at - first].name) as number) : at;
        parts.set(c, (parts.get(c) ?? 0) + part);
      }
      return own.base;
    };
    const base = add(
      linear.explain(block, ofLinear ? firstOf(x, linear.size) : x, ofLinear ?? null),
      ofLinear,
      0,
    );
    return { base: base + add(forest.explain(block, x, null), ofTrees, linear.size), parts };
  }

  tensors(): Map<string, Tensor> {
    return new Map(this.parts.flatMap((part) => [...part.tensors()]));
  }
}

function firstOf({ indices, values }: Vector & { indices?: Int32Array }, size: number): Vector {
  const count = (indices as Int32Array).findIndex((index) => index >= size);
  return wrapSparse(size, (indices as Int32Array).slice(0, count), values.slice(0, count));
}
