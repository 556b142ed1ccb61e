// A weighted mean of the margins of a linear model and of trees, and perhaps a trend. Each one's weights or leaves
// already hold its share, so the margins are simply added, and so are the reasons. A table's features are those of
// each part in turn; a vector's are the same for all.
import type { Encoding } from '../../features/encoding/encoding';
import { addScaled } from '../../linalg/dense';
import type { PackedRows } from '../../linalg/packed-rows';
import { wrapSparse, type SparseVector, type Vector } from '../../linalg/vector';
import type { ModelFile } from '../../model/model-file';
import { badTensor, type Tensor } from '../../model/safetensors';
import { Coefficients } from '../../optimization/model/coefficients';
import type { MarginParts, Scorer } from '../../supervised/model/scorer';
import { Forest } from '../../trees/model/forest';
import { readTrees } from '../../trees/model/nodes';
import { Ramp } from './ramp';

export class Blend implements Scorer {
  readonly size: number;
  readonly blocks: number;
  readonly stepsToExplain: number;

  /** Some of these, in this order: `Coefficients`, a `Forest`, a `Ramp`. */
  constructor(readonly parts: Scorer[]) {
    this.size = Math.max(...parts.map(({ size }) => size));
    this.blocks = parts[0].blocks;
    this.stepsToExplain = Math.max(...parts.map((part) => part.stepsToExplain ?? 0));
  }

  static read(file: ModelFile): Blend {
    const has = (name: string): boolean => file.tensors.has(name);
    const parts = [
      ...(has('weights') || !has('roots') ? [Coefficients.read(file)] : []),
      ...(has('roots') ? [new Forest(readTrees(file))] : []),
      ...(has('trend') ? [Ramp.read(file)] : []),
    ];
    if (parts.some(({ blocks }) => blocks !== parts[0].blocks)) throw badTensor('base');
    return new Blend(parts);
  }

  marginsOf(x: Vector): number[] {
    return this.parts
      .map((part) => part.marginsOf(x))
      .reduce((a, b) => a.map((margin, k) => margin + b[k]));
  }

  marginsOfRows(rows: PackedRows): Float64Array {
    return this.parts.map((part) => part.marginsOfRows(rows)).reduce((a, b) => addScaled(a, 1, b));
  }

  explain(block: number, x: Vector, encoding: Encoding | null): MarginParts {
    if (this.parts.length === 1) return this.parts[0].explain(block, x, encoding);
    const places = new Map(encoding?.columns.map(({ name }, c) => [name, c]));
    const all = { base: 0, parts: new Map(Array.from(places.values(), (c) => [c, 0])) };
    this.parts.forEach((part, p) => {
      const own = encoding?.parts?.[p];
      const { base, parts } =
        own && part instanceof Coefficients
          ? part.explain(block, firstOf(x, part.size), own)
          : part.explain(block, x, null);
      all.base += base;
      for (const [at, amount] of parts) {
        const c = own
          ? (places.get(own.columns[at - (this.parts[p - 1]?.size ?? 0)].name) as number)
          : at;
        all.parts.set(c, (all.parts.get(c) ?? 0) + amount);
      }
    });
    return all;
  }

  tensors(): Map<string, Tensor> {
    return new Map(this.parts.flatMap((part) => [...part.tensors()]));
  }
}

function firstOf(x: Vector, size: number): Vector {
  const { indices, values } = x as SparseVector;
  const count = indices.filter((index) => index < size).length;
  return wrapSparse(size, indices.slice(0, count), values.slice(0, count));
}
