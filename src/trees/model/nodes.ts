// Trees as flat arrays, and their place in a model's file.
import { tensorOf, type ModelFile } from '../../model/model-file';
import { badTensor, type Tensor } from '../../model/safetensors';
import { FEATURE_KINDS, type Feature } from './features';

export const MAX_DEPTH = 30;

/** The trees lie end to end, each with its root first. Tree t adds to the margin t modulo their number. */
export interface Trees {
  /** The number of a row's columns. */
  size: number;
  /** The margins before the first tree. */
  base: Float64Array;
  /** In the order of their columns. */
  features: Feature[];
  /** How much each feature's splits lowered the loss. */
  gains: Float64Array;
  tables: Float32Array;
  roots: Int32Array;
  /** For each node: twice its feature's number, plus 1 if missing values go right. */
  tests: Int32Array;
  /** A value above this goes right. A leaf has Infinity. */
  thresholds: Float64Array;
  /** The left child, after which comes the right one. A leaf has itself. */
  lefts: Int32Array;
  /** What a leaf adds. */
  values: Float64Array;
  /** The part of its parent's training rows that a node has, where a row counts by its Hessian. */
  shares: Float32Array;
}

export function tensorsOf({ features, ...trees }: Trees): Map<string, Tensor> {
  const data = Int32Array.from(
    features.flatMap(({ column, kind, at, length }) => [
      column,
      FEATURE_KINDS.indexOf(kind),
      at,
      length,
    ]),
  );
  const tensors = new Map<string, Tensor>([
    ['features', { shape: [features.length, 4], data }],
    ['size', { shape: [1], data: Int32Array.of(trees.size) }],
  ]);
  for (const name of [
    'base',
    'gains',
    'tables',
    'roots',
    'tests',
    'thresholds',
    'lefts',
    'values',
    'shares',
  ] as const)
    tensors.set(name, { shape: [trees[name].length], data: trees[name] });
  return tensors;
}

/** Refuses anything that could make a walk loop, leave its arrays or give NaN. */
export function readTrees(file: ModelFile): Trees {
  const [size] = tensorOf(file, 'size', Int32Array, [1]).data;
  const { shape, data: lefts } = tensorOf(file, 'lefts', Int32Array, 1);
  const tables = tensorOf(file, 'tables', Float32Array, 1).data;
  const trees = {
    size,
    base: tensorOf(file, 'base', Float64Array, 1).data,
    features: readFeatures(file, size, tables.length),
    gains: tensorOf(file, 'gains', Float64Array, 1).data,
    tables,
    roots: tensorOf(file, 'roots', Int32Array, 1).data,
    tests: tensorOf(file, 'tests', Int32Array, shape).data,
    thresholds: tensorOf(file, 'thresholds', Float64Array, shape).data,
    lefts,
    values: tensorOf(file, 'values', Float64Array, shape).data,
    shares: tensorOf(file, 'shares', Float32Array, shape).data,
  };
  const { base, features, roots, tests, thresholds, values, shares } = trees;
  const isLeaf = (node: number): boolean => lefts[node] === node;
  const holds = {
    size: size >= 0,
    base: base.length > 0 && base.every(Number.isFinite),
    gains: trees.gains.length === features.length,
    tables: tables.every(Number.isFinite),
    roots: roots.length % base.length === 0,
    lefts: depthsOf(trees) !== null,
    tests: tests.every((test, node) =>
      isLeaf(node) ? test === 0 : test >= 0 && test < 2 * features.length,
    ),
    thresholds: thresholds.every((cut, node) =>
      isLeaf(node) ? cut === Infinity : Number.isFinite(cut),
    ),
    values: values.every((value) => Math.abs(value) < 1e300),
    shares: shares.every((share) => share >= 0 && share <= 1),
  };
  for (const [name, isSound] of Object.entries(holds)) if (!isSound) throw badTensor(name);
  return trees;
}

function readFeatures(file: ModelFile, size: number, tableLength: number): Feature[] {
  const { shape, data } = tensorOf(file, 'features', Int32Array, 2);
  if (shape[1] !== 4) throw badTensor('features');
  return Array.from({ length: shape[0] }, (_, f) => {
    const [column, code, at, length] = data.subarray(4 * f, 4 * f + 4);
    const kind = FEATURE_KINDS[code];
    const isInTables = at >= 0 && length > 0 && at + length <= tableLength;
    const isInOrder = column >= (data[4 * f - 4] ?? 0) && column < size;
    if (!kind || !isInOrder || (kind === 'lookup' && !isInTables)) throw badTensor('features');
    return { column, kind, at, length };
  });
}

/** Each tree's depth. Null unless they are trees, with their nodes in the order of levels. */
export function depthsOf({ roots, lefts }: Pick<Trees, 'roots' | 'lefts'>): Int32Array | null {
  const depths = new Int32Array(roots.length);
  let next = 0;
  for (let t = 0; t < roots.length; t++) {
    if (roots[t] !== next++) return null;
    for (let node = roots[t], levelEnd = next; node < next; node++) {
      if (node === levelEnd) [levelEnd, depths[t]] = [next, depths[t] + 1];
      if (lefts[node] === next) next += 2;
      else if (lefts[node] !== node) return null;
    }
    if (depths[t] > MAX_DEPTH) return null;
  }
  return next === lefts.length ? depths : null;
}
