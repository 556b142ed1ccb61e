// A trend that goes on: the margin gains slope · (t − from) once the time t, a row's last feature, is past `from`.
import { rowVector, type PackedRows } from '../../linalg/packed-rows';
import type { Vector } from '../../linalg/vector';
import { tensorOf, type ModelFile } from '../../model/model-file';
import { badTensor, type Tensor } from '../../model/safetensors';
import type { MarginParts, Scorer } from '../../supervised/model/scorer';

export class Ramp implements Scorer {
  readonly blocks = 1;

  constructor(
    readonly size: number,
    readonly from: number,
    readonly slope: number,
  ) {}

  static read(file: ModelFile): Ramp {
    const { data } = tensorOf(file, 'trend', Float64Array, [3]);
    if (data.every(Number.isFinite)) return new Ramp(data[0], data[1], data[2]);
    throw badTensor('trend');
  }

  marginsOf(x: Vector): number[] {
    const time = x.size < this.size ? NaN : x.get(this.size - 1);
    return [time > this.from ? this.slope * (time - this.from) : 0];
  }

  marginsOfRows(rows: PackedRows): Float64Array {
    return new Float64Array(rows.count).map((_, row) => this.marginsOf(rowVector(rows, row))[0]);
  }

  explain(_block: number, x: Vector): MarginParts {
    return { base: 0, parts: new Map([[this.size - 1, this.marginsOf(x)[0]]]) };
  }

  tensors(): Map<string, Tensor> {
    return new Map([
      ['trend', { shape: [3], data: Float64Array.of(this.size, this.from, this.slope) }],
    ]);
  }
}
