// A linear model's weights, and the margins that they give: zₖ = wₖ·x + bₖ.
import { SplashError } from '../../base/errors';
import { encoderOf, termsOf, typicalFeatures } from '../../features/encoding/encoding';
import type { Encoding } from '../../features/encoding/encoding';
import type { PackedRows } from '../../linalg/packed-rows';
import { sharedArray } from '../../linalg/typed-arrays';
import { dot, type Vector, type VectorLike } from '../../linalg/vector';
import { toFiniteArray } from '../../linalg/vectors';
import { tensorOf, type ModelFile } from '../../model/model-file';
import type { Tensor } from '../../model/safetensors';
import type { MarginParts, Scorer } from '../../supervised/model/scorer';

/** Each block's base and its columns' parts at a typical row. It is kept apart from what travels to workers. */
const typicalParts = new WeakMap<Coefficients, MarginParts[]>();
/** For each feature of an encoding, the columns that it comes from. */
const featureSources = new WeakMap<Encoding, number[][]>();

export class Coefficients implements Scorer {
  readonly size: number;
  readonly blocks: number;

  /** `weights` has a block for each intercept. */
  constructor(
    readonly weights: Float64Array,
    readonly intercepts: Float64Array,
  ) {
    this.blocks = intercepts.length;
    this.size = weights.length / this.blocks;
    if (!Number.isInteger(this.size))
      throw new SplashError(`${weights.length} weights cannot be ${this.blocks} equal blocks`);
  }

  /** A checked copy of a user's weights. A solver's `Coefficients` are taken as they are. */
  static of(
    weights: VectorLike | Coefficients,
    intercept: number | ArrayLike<number>,
  ): Coefficients {
    if (weights instanceof Coefficients) return weights;
    return new Coefficients(
      toFiniteArray('weights', weights, weightsArray),
      toFiniteArray('intercept', typeof intercept === 'number' ? [intercept] : intercept),
    );
  }

  /** From a solver's weights, in which each block may end with its intercept. It takes their memory. */
  static split(all: Float64Array, blocks: number, hasIntercept: boolean): Coefficients {
    const stride = all.length / blocks;
    const size = stride - Number(hasIntercept);
    const weights = all.subarray(0, blocks * size);
    const intercepts = new Float64Array(blocks);
    for (let k = 0; k < blocks; k++) {
      if (hasIntercept) intercepts[k] = all[k * stride + size];
      all.copyWithin(k * size, k * stride, k * stride + size);
    }
    return new Coefficients(weights, intercepts);
  }

  static read(file: ModelFile): Coefficients {
    const weights = tensorOf(file, 'weights', Float64Array, 2);
    const intercepts = tensorOf(file, 'intercepts', Float64Array, [weights.shape[0]]);
    return Coefficients.of(weights.data, intercepts.data);
  }

  /** The only intercept. */
  get intercept(): number {
    if (this.blocks === 1) return this.intercepts[0];
    throw new SplashError(`the model has ${this.blocks} classes; read intercepts instead`);
  }

  marginsOf(x: Vector): number[] {
    if (x.indexStore === null && x.size !== this.size)
      throw new SplashError(
        `the model has ${this.size} features, but the dense vector has ${x.size}`,
      );
    const margins: number[] = [];
    for (let block = 0; block < this.blocks; block++) margins.push(this.marginOf(block, x));
    return margins;
  }

  marginsOfRows(rows: PackedRows): Float64Array {
    const margins = new Float64Array(rows.count * this.blocks);
    if (rows.indices === null && rows.size !== this.size) return margins.fill(NaN);
    // A block at a time, so that its weights stay in cache.
    for (let block = 0; block < this.blocks; block++) marginsOfBlock(this, block, rows, margins);
    return margins;
  }

  /** A column's part is measured from that of a typical training row. */
  explain(block: number, x: Vector, encoding: Encoding | null): MarginParts {
    if (encoding === null) {
      const parts = new Map<number, number>();
      x.forEachActive((j, value) => {
        if (j < this.size && value !== 0) parts.set(j, value * this.weights[block * this.size + j]);
      });
      return { base: this.intercepts[block], parts };
    }
    const known = typicalParts.get(this) ?? [];
    typicalParts.set(this, known);
    const typical = (known[block] ??= this.byColumn(block, typicalFeatures(encoding), encoding));
    const { parts } = this.byColumn(block, x, encoding);
    for (const [c, part] of typical.parts) parts.set(c, (parts.get(c) as number) - part);
    return { base: typical.base, parts };
  }

  tensors(): Map<string, Tensor> {
    return new Map([
      ['weights', { shape: [this.blocks, this.size], data: this.weights }],
      ['intercepts', { shape: [this.blocks], data: this.intercepts }],
    ]);
  }

  /** The margin, and each column's terms in it. The two columns of a pair share its term equally. */
  private byColumn(block: number, x: Vector, encoding: Encoding): MarginParts {
    const [sources, parts] = [sourcesOf(encoding), new Float64Array(encoding.columns.length)];
    x.forEachActive((j, value) => {
      const term = value * this.weights[block * this.size + j];
      for (const c of sources[j]) parts[c] += term / sources[j].length;
    });
    return { base: this.marginOf(block, x), parts: new Map(parts.entries()) };
  }

  private marginOf(block: number, x: Vector): number {
    const { weights, intercepts, size } = this;
    const { indexStore, valueStore, start, end } = x;
    let sum = 0;
    if (indexStore === null || x.size <= size) sum = dot(x, weights, block * size);
    else {
      for (let k = start; k < end && indexStore[k] < size; k++) {
        sum += valueStore[k] * weights[block * size + indexStore[k]];
      }
    }
    if (Number.isNaN(sum))
      throw new SplashError('the features must be finite numbers, but give NaN');
    return sum + intercepts[block];
  }
}

/** As `marginOf`, for every row. */
function marginsOfBlock(
  { weights, intercepts, size }: Coefficients,
  block: number,
  { count, values, indices }: PackedRows,
  margins: Float64Array,
): void {
  const w = weights.subarray(block * size, (block + 1) * size);
  const { data, offsets } = values;
  const columns = indices?.data;
  for (let row = 0; row < count; row++) {
    const start = offsets[row] | 0;
    const end = offsets[row + 1] | 0;
    let sum = 0;
    if (!columns) for (let k = start; k < end; k++) sum += data[k] * w[k - start];
    else for (let k = start; k < end && columns[k] < size; k++) sum += data[k] * w[columns[k]];
    margins[row * intercepts.length + block] = sum + intercepts[block];
  }
}

function sourcesOf(encoding: Encoding): number[][] {
  let sources = featureSources.get(encoding);
  if (sources) return sources;
  const places = new Map(encoding.columns.map(({ name }, c) => [name, c]));
  featureSources.set(encoding, (sources = new Array<number[]>(encoderOf(encoding).size)));
  for (const { columns, start, end } of termsOf(encoding))
    sources.fill(
      columns.map((name) => places.get(name) as number),
      start,
      end,
    );
  return sources;
}

/** Many weights are kept where the workers can read them, which saves a copy for each worker in every job. */
export function weightsArray(length: number): Float64Array {
  return length < 2 ** 20 ? new Float64Array(length) : sharedArray(Float64Array, length);
}
