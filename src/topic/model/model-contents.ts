// Topics in a model file; docs/model-files.md describes it.
import type { ModelContents } from '../../model/model';
import { badField, jsonTensor, listIn, tensorOf, type ModelFile } from '../../model/model-file';
import { badTensor, type Tensor } from '../../model/safetensors';
import type { Tokenizing } from '../../features/tokenizer';
import { totalsOf, type TopicCounts, type Topics } from './topic-counts';

export function contentsOf(
  { alpha, beta, vocabulary, byWord, byDocument, numDocuments }: Topics,
  { lowercase, stopWords, minWordLength, isCustom, stripsMarkup }: Tokenizing,
): ModelContents {
  const tensors = new Map<string, Tensor>([
    ['alpha', { shape: [alpha.length], data: alpha }],
    ['vocabulary', jsonTensor(vocabulary)],
  ]);
  for (const [side, counts] of [
    ['word', byWord],
    ['document', byDocument],
  ] as const) {
    for (const [name, data] of Object.entries(counts ?? {}) as [string, Int32Array][])
      tensors.set(`${side}_${name}`, { shape: [data.length], data });
  }
  return {
    fields: {
      beta,
      tokenizing: { lowercase, stopWords, minWordLength, isCustom, stripsMarkup },
      ...(!byDocument && { num_documents: numDocuments }),
    },
    tensors,
    version: !byDocument ? 3 : stripsMarkup ? 2 : 1,
  };
}

export function topicsIn(file: ModelFile): [Topics, Tokenizing] {
  const alpha = tensorOf(file, 'alpha', Float64Array, 1).data;
  const vocabulary = listIn(file, 'vocabulary', (word) => typeof word === 'string');
  const countsBy = (side: string): TopicCounts => {
    const offsets = tensorOf(
      file,
      `${side}_offsets`,
      Int32Array,
      side === 'word' ? [vocabulary.length + 1] : 1,
    ).data;
    if (offsets[0] !== 0 || offsets.some((offset, row) => offset < offsets[row - 1]))
      throw badTensor(`${side}_offsets`);
    const [topics, counts] = ['topics', 'counts'].map(
      (name) => tensorOf(file, `${side}_${name}`, Int32Array, [offsets[offsets.length - 1]]).data,
    );
    if (topics.some((topic) => topic < 0 || topic >= alpha.length))
      throw badTensor(`${side}_topics`);
    if (counts.some((count) => count < 0)) throw badTensor(`${side}_counts`);
    return { offsets, topics, counts };
  };
  const byWord = countsBy('word');
  const byDocument = 'num_documents' in file.fields ? null : countsBy('document');
  const numDocuments = byDocument
    ? byDocument.offsets.length - 1
    : (file.fields.num_documents as number);
  if (!Number.isSafeInteger(numDocuments)) throw badField('num_documents', numDocuments);
  const { beta, tokenizing } = file.fields as { beta: unknown; tokenizing: Tokenizing | null };
  if (typeof beta !== 'number') throw badField('beta', beta);
  if (!Array.isArray(tokenizing?.stopWords)) throw badField('tokenizing', tokenizing);
  return [
    {
      alpha,
      beta,
      vocabulary,
      byWord,
      byDocument,
      numDocuments,
      totals: totalsOf(byWord, alpha.length),
    },
    tokenizing,
  ];
}
