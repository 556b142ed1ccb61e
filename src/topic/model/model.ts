import { check, checkInteger, checkNoSurplus } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { lexerOf, type Tokenizing } from '../../features/tokenizer';
import { countsIn } from '../../linalg/counts';
import { matrixOf, type Matrix } from '../../linalg/matrix';
import { BulkMethods } from '../../model/bulk';
import { Model, type ModelContents } from '../../model/model';
import type { ModelFile } from '../../model/model-file';
import type { Corpus, Documents } from '../data/corpus';
import { inferTopics, inversesOf, withPrior, type WordCounts } from './inference';
import { contentsOf, topicsIn } from './model-contents';
import { forEachCount, type TopicCounts, type Topics } from './topic-counts';

/** A word of a topic. */
export interface WeightedWord {
  /** The word. */
  word: string;
  /** Its probability in the topic. */
  weight: number;
}

/** What a topic model's `evaluate` gives. */
export interface TopicEvaluation {
  /** The held-out perplexity, by document completion. Lower is better. */
  perplexity: number;
}

/** An array holds few more. */
const MAX_COUNTED = 100_000_000;

export const bulk = new BulkMethods<{
  perplexity(model: LDAModel, documents: Documents): Promise<number>;
  coherence(model: LDAModel, documents: Documents, lists: number[][]): Promise<number[]>;
}>();

interface Lookup extends ReturnType<typeof lexerOf> {
  numbers: Map<string, number>;
}

// Made on first use, and kept apart from the model, which so stays plain data that can travel to a worker.
const lookups = new WeakMap<LDAModel, Lookup>();

/** A topic model. Topics are numbered from 0, and documents as they were in training. */
export class LDAModel extends Model {
  readonly kind = 'topics';

  /** @internal */
  constructor(
    /** @internal */
    readonly topics: Topics,
    /** @internal */
    readonly tokenizing: Tokenizing,
  ) {
    super();
  }

  /** The number of topics. */
  get numTopics(): number {
    return this.topics.alpha.length;
  }

  /** The number of training documents. */
  get numDocuments(): number {
    return this.topics.numDocuments;
  }

  /** The words, in the order of the rows of `topicsMatrix`. */
  get vocabulary(): readonly string[] {
    return this.topics.vocabulary;
  }

  /** Each topic's α. */
  get alpha(): number[] {
    return [...this.topics.alpha];
  }

  /** The part of the training tokens that each topic has. */
  get topicWeights(): number[] {
    const all = this.topics.totals.reduce((sum, total) => sum + total);
    return [...this.topics.totals].map((total) => total / all);
  }

  /** The probabilities, with a row for each word and a column for each topic. A column sums to 1. */
  get topicsMatrix(): Matrix {
    return topicsMatrixOf(this.topics);
  }

  /** Each topic's `n` likeliest words, without any that it has no token of. */
  describeTopics(n = 10): WeightedWord[][] {
    const inverses = inversesOf(this.topics);
    return this.topWords(checkInteger('n', n, 1)).map((list, k) =>
      list.map(([word, count]) => ({
        word: this.vocabulary[word],
        weight: (count + this.topics.beta) * inverses[k],
      })),
    );
  }

  /** The topics' probabilities in a training document. */
  documentTopics(document: number): number[] {
    const { offsets, topics, counts } = this.byDocument();
    checkInteger('the document', document, 0, this.numDocuments - 1);
    const own = new Float64Array(this.numTopics);
    for (let j = offsets[document]; j < offsets[document + 1]; j++) own[topics[j]] = counts[j];
    return [...withPrior(own, this.topics.alpha)];
  }

  /** The `n` training documents in which the topic is likeliest, without any that has no token of it. */
  topDocuments(topic: number, n = 10): { document: number; weight: number }[] {
    const [{ alpha }, byDocument] = [this.topics, this.byDocument()];
    checkInteger('the topic', topic, 0, this.numTopics - 1);
    const lengths = new Float64Array(this.numDocuments).fill(alpha.reduce((sum, a) => sum + a));
    const found: [number, number][] = [];
    forEachCount(byDocument, (document, k, count) => {
      lengths[document] += count;
      if (k === topic) found.push([document, count + alpha[k]]);
    });
    const weighted = found.map(([document, mass]) => ({
      document,
      weight: mass / lengths[document],
    }));
    return weighted.sort((a, b) => b.weight - a.weight).slice(0, checkInteger('n', n, 1));
  }

  /**
   * The topics' probabilities in one new document: a text, its tokens, or its counts of the words of
   * `vocabulary`. They are the same at every call. Unknown words are skipped, and a document with no
   * known word gets the prior.
   */
  topicDistribution(document: string | readonly string[] | WordCounts): number[] {
    return [...inferTopics(this.topics, Int32Array.from(this.wordsIn(document)).sort())];
  }

  /** {@link topicDistribution} for each of several documents, such as an array of whole texts. */
  topicDistributions(documents: readonly (string | readonly string[] | WordCounts)[]): number[][] {
    check('documents', documents, Array.isArray(documents), 'an array');
    return documents.map((document) => this.topicDistribution(document));
  }

  /** The perplexity on documents that the model was not trained on. Unknown words are skipped. */
  async evaluate(documents: Documents, ...surplus: never[]): Promise<TopicEvaluation> {
    checkNoSurplus('evaluate', surplus);
    return { perplexity: await bulk.neededBy('evaluate').perplexity(this, documents) };
  }

  /** The natural logarithm of that perplexity. MLlib's is a variational bound, and so higher. */
  async logPerplexity(documents: Documents): Promise<number> {
    return Math.log(await bulk.neededBy('logPerplexity').perplexity(this, documents));
  }

  /** Each topic's NPMI, from −1 to 1: how much its `n` likeliest words keep company in these documents. */
  async coherence(documents: Documents, n = 10): Promise<number[]> {
    const lists = this.topWords(checkInteger('n', n, 2)).map((list) => list.map(([word]) => word));
    return bulk.neededBy('coherence').coherence(this, documents, lists);
  }

  /** @internal Each of a corpus's words as a position in the vocabulary, or −1. */
  numbersOf({ vocabulary, tokens: { bags } }: Corpus): Int32Array {
    const { numbers } = this.lookup();
    if (bags.naming !== 'indices')
      return Int32Array.from(vocabulary, (word) => numbers.get(word) ?? -1);
    this.checkSize(bags.vocabulary.length);
    return Int32Array.from(vocabulary, Number);
  }

  /** @internal The settings for text, unless they were a function that a file could not hold. */
  textSettings(): Tokenizing {
    const { tokenizing } = this;
    if (tokenizing.tokenizer || !tokenizing.isCustom) return tokenizing;
    const tokenizer = (): never => {
      throw new SplashError(
        'the model was trained with your own tokenizer, which a file cannot hold; pass it tokens',
      );
    };
    return { ...tokenizing, tokenizer };
  }

  /** What its file holds. */
  protected contents(): ModelContents {
    return contentsOf(this.topics, this.tokenizing);
  }

  private byDocument(): TopicCounts {
    if (this.topics.byDocument) return this.topics.byDocument;
    const advice = 'call topicDistribution on a text, or train it with setKeepDocuments(true)';
    throw new SplashError(`the model has not kept its documents' topics; ${advice}`);
  }

  private wordsIn(document: unknown): number[] {
    const { numbers, split, wordOf } = this.lookup();
    const known = (words: readonly (string | null)[]): number[] =>
      words.flatMap((word) => (word === null ? [] : (numbers.get(word) ?? [])));
    if (typeof document === 'string') return known(Array.from(split(document), wordOf));
    if (Array.isArray(document) && document.every((word) => typeof word === 'string')) {
      const spaced = document.filter((word) => word.trim().includes(' ')).length;
      if (2 * spaced <= document.length || this.vocabulary.some((word) => word.includes(' ')))
        return known(document);
      const advice = 'for an array of whole texts, call topicDistributions';
      throw new SplashError(`topicDistribution takes one text, or its tokens; ${advice}`);
    }
    const counts = countsIn(document, 'the document');
    check(
      'the document',
      document,
      counts !== null,
      'a string, an array of strings or a vector of counts',
    );
    this.checkSize(counts?.size ?? 0);
    const words: number[] = [];
    counts?.forEachActive((index, count) => {
      check(
        "the document's number of tokens",
        words.length + count,
        words.length + count <= MAX_COUNTED,
        `at most ${MAX_COUNTED}`,
      );
      for (let n = 0; n < count; n++) words.push(index);
    });
    return words;
  }

  private checkSize(size: number): void {
    const V = this.vocabulary.length;
    check('the size of a count vector', size, size === V, `${V}, that of the model's vocabulary`);
  }

  private lookup(): Lookup {
    const own = lookups.get(this) ?? {
      numbers: new Map(this.vocabulary.map((word, number) => [word, number] as const).reverse()),
      ...lexerOf(this.textSettings()),
    };
    lookups.set(this, own);
    return own;
  }

  private topWords(n: number): [word: number, count: number][][] {
    const lists = Array.from(this.topics.alpha, (): [number, number][] => []);
    forEachCount(this.topics.byWord, (word, k, count) => lists[k].push([word, count]));
    return lists.map((list) => list.sort((a, b) => b[1] - a[1]).slice(0, n));
  }
}

export function topicsMatrixOf(topics: Topics): Matrix {
  const [V, K] = [topics.vocabulary.length, topics.alpha.length];
  const inverses = inversesOf(topics);
  const entries = new Float64Array(V * K).map((_, at) => topics.beta * inverses[at % K]);
  forEachCount(topics.byWord, (word, k, count) => (entries[word * K + k] += count * inverses[k]));
  return matrixOf(V, K, entries);
}

export function readTopicModel(file: ModelFile): LDAModel {
  return new LDAModel(...topicsIn(file));
}
