import { check, checkBoolean } from '../../base/checks';
import { checkInteger, checkNoSurplus, checkPositive } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { MAX_TOPICS } from '../../base/limits';
import { Dataset } from '../../core';
import { tokenizingOf } from '../../features/tokenizer';
import type { Matrix } from '../../linalg/matrix';
import { Trainer, type RunSettings } from '../../model/trainer';
import { forTraining, toCorpus, type Corpus, type Documents } from '../data/corpus';
import type { Tokens } from '../data/tokens';
import { noWords } from '../data/vocabulary';
import { LDAModel, topicsMatrixOf } from '../model/model';
import { totalsOf, type Topics } from '../model/topic-counts';
import { countsInTable, stacked } from './counting';
import { PRIOR_RANGE } from './priors';
import { sampleTopics, type Sampled, type SamplerSettings } from './sampler';
import { collapse, expand, type TokenDocument, type WordToken } from './word-tokens';

const DEFAULTS = { numTopics: 10, alpha: 0.1, beta: 0.01, iterations: 300 };
/** The sweeps in which topics form from a random start. α is learnt only after them. */
const WARM_UP = 20;

interface Settings extends RunSettings {
  numTopics?: number;
  alpha?: number;
  beta?: number;
  optimizeAlpha: boolean;
  keepDocuments?: boolean;
  initialModel?: LDAModel;
}

/** Latent Dirichlet allocation by collapsed Gibbs sampling. An iteration is a sweep; the default is 300. */
export class LDA extends Trainer {
  private readonly own: Omit<Settings, keyof RunSettings> = { optimizeAlpha: false };
  private last: Topics | undefined;

  /** The number of topics: 1 to 65,535. Default 10. */
  setNumTopics(numTopics: number): this {
    this.own.numTopics = checkInteger(
      'numTopics',
      checkInteger('numTopics', numTopics, 1),
      1,
      MAX_TOPICS,
    );
    return this;
  }

  /** The priors on a document's topics and on a topic's words: 1e-8 to 1e6. Default 0.1 and 0.01. */
  setAlphaBeta(alpha: number, beta: number): this {
    const [low, high] = PRIOR_RANGE;
    for (const [name, value] of Object.entries({ alpha, beta })) {
      check(
        name,
        value,
        checkPositive(name, value) >= low && value <= high,
        `from ${low} to ${high}`,
      );
    }
    Object.assign(this.own, { alpha, beta });
    return this;
  }

  /** Whether to learn an α for each topic, starting from the one that is set. Default false. */
  setOptimizeAlpha(optimizeAlpha: boolean): this {
    this.own.optimizeAlpha = checkBoolean('optimizeAlpha', optimizeAlpha);
    return this;
  }

  /**
   * Whether the model keeps its documents' topics, for `documentTopics` and `topDocuments`. Default: true,
   * but false on a cluster if both the tokens and documents × topics are over 50 million.
   */
  setKeepDocuments(keepDocuments: boolean): this {
    this.own.keepDocuments = checkBoolean('keepDocuments', keepDocuments);
    return this;
  }

  /**
   * Goes on from this model. Give `fit` only the new documents: they are numbered after the model's,
   * whose topics stay as they are, and they may have new words.
   */
  setInitialModel(model: LDAModel): this {
    this.own.initialModel = check(
      'the initial model',
      model,
      model instanceof LDAModel,
      'an LDAModel',
    );
    return this;
  }

  /** The word-topic probabilities of the last `fit` or `train`, as {@link LDAModel.topicsMatrix}. */
  get topicsMatrix(): Matrix {
    if (this.last) return topicsMatrixOf(this.last);
    throw new SplashError('there is no topicsMatrix before fit or train has finished');
  }

  /** Trains a model. */
  async fit(documents: Documents, ...surplus: never[]): Promise<LDAModel> {
    checkNoSurplus('fit', surplus, 'settings go in setters');
    const settings = { ...this.common, ...this.own };
    const { initialModel: initial, seed, optimizeAlpha, signal } = settings;
    const earlier = initial?.topics.byDocument;
    if (earlier === null && settings.keepDocuments) {
      const advice = 'train it too with setKeepDocuments(true)';
      throw new SplashError(`the initial model has not kept its documents' topics; ${advice}`);
    }
    const given = await toCorpus(documents, initial?.textSettings() ?? tokenizingOf({}), signal);
    const corpus = await forTraining(given, signal);
    const { vocabulary, tokens } = initial ? await withWordsOf(initial, corpus, signal) : corpus;
    const entries = Math.min(tokens.numTokens, tokens.numDocuments * numTopicsOf(settings));
    const { keepDocuments = earlier !== null && entries <= tokens.engine.limits.keptEntries } =
      settings;
    const gives = keepDocuments ? 'counts' : null;
    const sampled = await sample(tokens, settings, { V: vocabulary.length, gives });
    const { alpha, beta, byWord, lossHistory } = sampled;
    const own = keepDocuments ? sampled.byDocument : null;
    const topics = (this.last = withTotals({
      alpha,
      beta,
      vocabulary,
      byWord,
      byDocument: earlier && own ? stacked([earlier, own]) : own,
      numDocuments: (initial?.numDocuments ?? 0) + tokens.numDocuments,
    }));
    return new LDAModel(topics, (initial ?? corpus).tokenizing).fitted(
      {
        solver: 'gibbs',
        iterations: lossHistory.length,
        lossHistory,
        converged: false,
        stopReason: 'maxIterations',
      },
      { numTopics: alpha.length, beta, optimizeAlpha, seed },
    );
  }

  /**
   * Splash's form: starts from the given topics, and gives the documents back resampled. Each entry
   * gets the topic of its first token, and `topicsMatrix` is that of the result.
   */
  async train<DocId>(
    documents: Dataset<TokenDocument<DocId>>,
  ): Promise<Dataset<[DocId, Required<WordToken>[]]>>;
  /** The same for an array. */
  async train<DocId>(
    documents: readonly TokenDocument<DocId>[],
  ): Promise<[DocId, Required<WordToken>[]][]>;
  async train(
    documents: Dataset<TokenDocument> | readonly TokenDocument[],
    ...surplus: never[]
  ): Promise<unknown> {
    checkNoSurplus('train', surplus, 'settings go in setters');
    const settings = { ...this.common, ...this.own };
    if (settings.initialModel)
      throw new SplashError(
        'train starts from the topics that it is given; for an initial model, use fit',
      );
    const isDataset = documents instanceof Dataset;
    const all = isDataset ? await documents.collect({ signal: settings.signal }) : documents;
    const K = numTopicsOf(settings);
    const { tokens, words, given } = expand(all, K, isDataset ? documents.engine : undefined);
    const { vocabulary } = tokens.bags;
    const V = vocabulary.length;
    if (isDataset) settings.maxThreadNum ||= documents.numPartitions;
    const { alpha, beta, assignments } = await sample(tokens, settings, {
      V,
      given,
      gives: 'assignments',
    });
    const result = collapse(all, assignments);
    const table = new Int32Array(V * K);
    words.forEach((word, token) => table[word * K + assignments[token]]++);
    this.last = withTotals({
      alpha,
      beta,
      vocabulary,
      byWord: countsInTable(V, K, (word, k) => table[word * K + k]),
      byDocument: null,
      numDocuments: tokens.numDocuments,
    });
    return isDataset
      ? Dataset.from(result, { partitions: documents.numPartitions, engine: documents.engine })
      : result;
  }
}

/** The corpus under the model's numbers for the words, and its new words after those. */
async function withWordsOf(
  model: LDAModel,
  corpus: Corpus,
  signal: AbortSignal | undefined,
): Promise<Pick<Corpus, 'vocabulary' | 'tokens'>> {
  const vocabulary = [...model.vocabulary];
  const numbers = model
    .numbersOf(corpus)
    .map((number, word) => (number >= 0 ? number : vocabulary.push(corpus.vocabulary[word]) - 1));
  return { vocabulary, tokens: await corpus.tokens.renumbered(numbers, signal) };
}

function numTopicsOf({ numTopics, initialModel }: Settings): number {
  return numTopics ?? initialModel?.topics.alpha.length ?? DEFAULTS.numTopics;
}

async function sample(
  tokens: Tokens,
  settings: Settings,
  own: Pick<SamplerSettings, 'V' | 'given' | 'gives'>,
): Promise<Sampled & { beta: number; lossHistory: number[] }> {
  const { maxThreadNum, seed, signal, listener } = settings;
  const initial = settings.initialModel?.topics;
  const { numIterations: iterations = DEFAULTS.iterations, beta = initial?.beta ?? DEFAULTS.beta } =
    settings;
  const K = numTopicsOf(settings);
  if (initial && K !== initial.alpha.length)
    throw new SplashError(
      `the initial model has ${initial.alpha.length} topics, which cannot change`,
    );
  if (tokens.numTokens === 0) throw noWords('the documents');
  const alpha =
    initial && settings.alpha === undefined
      ? initial.alpha
      : new Float64Array(K).fill(settings.alpha ?? DEFAULTS.alpha);
  const schedule = {
    sweeps: iterations,
    warmUp: initial || own.given?.some((k) => k >= 0) ? 0 : Math.min(WARM_UP, iterations - 1),
    learnsFrom: settings.optimizeAlpha ? Math.ceil(Math.min(WARM_UP, iterations / 2)) : iterations,
  };
  const lossHistory: number[] = [];
  const sampled = await sampleTopics(
    tokens,
    { ...own, ...schedule, alpha, beta, earlier: initial?.byWord, maxThreadNum, seed, signal },
    (logLikelihood, threads) => {
      const iteration = lossHistory.push(-logLikelihood);
      listener?.({ iteration, iterations, loss: -logLikelihood, logLikelihood, threads });
    },
  );
  return { ...sampled, beta, lossHistory };
}

function withTotals(topics: Omit<Topics, 'totals'>): Topics {
  return { ...topics, totals: totalsOf(topics.byWord, topics.alpha.length) };
}
