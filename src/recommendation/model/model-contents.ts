// A factorisation in a model file; docs/model-files.md describes it.
import { encoderOf } from '../../features/encoding/encoding';
import type { ModelContents } from '../../model/model';
import { badField, jsonTensor, listIn, tensorOf, type ModelFile } from '../../model/model-file';
import { badTensor, type Tensor } from '../../model/safetensors';
import type {
  Catalogue,
  Choices,
  Factorization,
  Objective,
  RatingPrior,
  Side,
} from './factorization';
import { IdIndex, isId } from './ids';
import { columnCounts, rowLengths } from './rating-matrix';

export function contentsOf({
  rank,
  users,
  items,
  mean,
  range,
  ratings,
  activity,
  popularity,
  objective,
  choices,
  recency,
  catalogue,
  columns,
}: Factorization): ModelContents {
  const tensors = new Map<string, Tensor>();
  const list = (name: string, data: Tensor['data']): unknown =>
    tensors.set(name, { shape: [data.length], data });
  for (const [name, { index, factors, biases }] of [
    ['user', users],
    ['item', items],
  ] as const) {
    tensors.set(`${name}_ids`, jsonTensor(index.ids));
    tensors.set(`${name}_factors`, { shape: [index.ids.length, rank], data: factors });
    list(`${name}_biases`, biases);
  }
  if (ratings) {
    list('rating_offsets', new Int32Array(ratings.offsets));
    list('rating_items', ratings.columns);
    list('rating_values', ratings.values);
  } else {
    list('user_counts', activity);
    list('item_counts', popularity);
  }
  if (catalogue) {
    tensors.set('catalogue', jsonTensor([{ id: catalogue.id, encoding: catalogue.encoding }]));
    list('catalogue_weights', catalogue.weights);
  }
  const fields = {
    mean,
    range,
    objective,
    ...(recency && { recency }),
    ...(columns && { columns }),
  };
  const version = recency
    ? 4
    : !ratings
      ? 3
      : choices || (objective.implicit && objective.halfWeightAt)
        ? 2
        : 1;
  if (!choices) return { version, fields, tensors };
  const { regression, ...prior } = choices.prior;
  tensors.set('user_choices', { shape: [users.biases.length, rank], data: choices.users });
  tensors.set('item_choices', { shape: [items.biases.length, rank], data: choices.items });
  tensors.set('prior_regression', { shape: [rank + 2, rank + 1], data: regression });
  const { lambda, alpha, halfWeightAt } = choices;
  return {
    version,
    fields: { ...fields, choices: { lambda, alpha, halfWeightAt }, prior },
    tensors,
  };
}

function choicesIn(file: ModelFile, users: Side, items: Side, rank: number): Choices {
  const matrixOf = (name: string, ...shape: number[]): Float32Array =>
    tensorOf(file, name, Float32Array, shape).data;
  const { choices, prior } = file.fields;
  const { lambda, alpha, halfWeightAt } = Object(choices) as Choices;
  if (![lambda, alpha, halfWeightAt ?? 1].every(Number.isFinite))
    throw badField('choices', choices);
  const { precisions, penalties, typicalLength, spread, noise } = Object(prior) as RatingPrior;
  const isVector = (list: number[]): boolean =>
    Array.isArray(list) && list.length === rank + 1 && list.every(Number.isFinite);
  if (
    ![precisions, penalties].every(isVector) ||
    ![typicalLength, spread, noise].every((x) => x > 0)
  )
    throw badField('prior', prior);
  const regression = matrixOf('prior_regression', rank + 2, rank + 1);
  return {
    users: matrixOf('user_choices', users.biases.length, rank),
    items: matrixOf('item_choices', items.biases.length, rank),
    lambda,
    alpha,
    halfWeightAt,
    prior: { regression, precisions, penalties, typicalLength, spread, noise },
  };
}

function seenIn(
  file: ModelFile,
  users: number,
  items: number,
): Pick<Factorization, 'ratings' | 'activity' | 'popularity'> {
  const integers = (name: string, length: number): Int32Array =>
    tensorOf(file, name, Int32Array, [length]).data;
  if (file.tensors.has('user_counts')) {
    const [activity, popularity] = [integers('user_counts', users), integers('item_counts', items)];
    return { ratings: null, activity, popularity };
  }
  const offsets = new Uint32Array(integers('rating_offsets', users + 1));
  if (offsets.some((offset, row) => offset < offsets[row - 1])) throw badTensor('rating_offsets');
  const columns = integers('rating_items', offsets[users]);
  if (columns.some((item) => item < 0 || item >= items)) throw badTensor('rating_items');
  const values = tensorOf(file, 'rating_values', Float32Array, [offsets[users]]).data;
  const ratings = { offsets, columns, values, width: items };
  return {
    ratings,
    activity: new Int32Array(rowLengths(ratings)),
    popularity: columnCounts(ratings),
  };
}

export function factorizationIn(file: ModelFile): Factorization {
  const [, rank] = tensorOf(file, 'item_factors', Float32Array, 2).shape;
  const [users, items] = ['user', 'item'].map((name): Side => {
    const ids = listIn(file, `${name}_ids`, isId);
    const factors = tensorOf(file, `${name}_factors`, Float32Array, [ids.length, rank]).data;
    return {
      index: new IdIndex(ids),
      factors,
      biases: tensorOf(file, `${name}_biases`, Float32Array, [ids.length]).data,
    };
  });
  const seen = seenIn(file, users.biases.length, items.biases.length);
  const { mean, range, objective, recency } = file.fields;
  if (typeof mean !== 'number') throw badField('mean', mean);
  if (!Array.isArray(range) || range.length !== 2) throw badField('range', range);
  if (typeof (objective as Objective | null)?.implicit !== 'boolean')
    throw badField('objective', objective);
  const hasChoices = 'choices' in file.fields;
  if (
    recency !== undefined &&
    !(
      typeof recency === 'number' &&
      recency > 0 &&
      (hasChoices || (objective as Objective).implicit)
    )
  )
    throw badField('recency', recency);
  return {
    rank,
    users,
    items,
    mean,
    range: range as [number, number],
    ...seen,
    objective: objective as Objective,
    ...(hasChoices && { choices: choicesIn(file, users, items, rank) }),
    recency,
    ...('columns' in file.fields && {
      columns: Object(file.fields.columns) as Factorization['columns'],
    }),
    catalogue: file.tensors.has('catalogue')
      ? catalogueIn(file, (hasChoices ? 2 : 1) * rank + 1)
      : undefined,
  };
}

function catalogueIn(file: ModelFile, width: number): Catalogue {
  const isSound = (own: unknown): own is Catalogue =>
    encoderOf((own as Catalogue).encoding).size >= 0;
  const [own] = listIn(file, 'catalogue', isSound);
  if (!own) throw badTensor('catalogue');
  const length = (encoderOf(own.encoding).size + 1) * width;
  return { ...own, weights: tensorOf(file, 'catalogue_weights', Float32Array, [length]).data };
}
