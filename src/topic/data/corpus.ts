import { check, checkInteger, checkOptions, checkSeed } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { keyOfSeed, splitBounds, uniformAt } from '../../base/random';
import { Dataset, withContext } from '../../core';
import { TEXT_OPTIONS, lexerOf, tokenizingOf } from '../../features/tokenizer';
import type { TextOptions, Tokenizing } from '../../features/tokenizer';
import { BagBuilder } from '../../io/documents/bag-builder';
import { bagsOf, offsetsOf, type Bags } from '../../io/documents/bags';
import { bagsOfDataset, type LexerSource } from '../../io/documents/text-reader';
import type { WordCounts } from '../model/inference';
import { Tokens, frequenciesIn, lengthsIn } from './tokens';
import { hasLimits, limitsOf, pruned, type Limits } from './vocabulary';

/** A corpus; or texts, which are tokenised; or lists of tokens, taken as they are; or count vectors. */
export type Documents =
  | Corpus
  | readonly (string | readonly string[] | WordCounts)[]
  | Dataset<string>
  | Dataset<string[]>
  | Dataset<WordCounts>;

/** How a corpus came by its vocabulary. */
interface Origin {
  limits: Limits;
  /** Set if it has only some of the documents that the vocabulary comes from. */
  part?: 'filter' | 'split';
}

/** Documents as bags of words. Empty documents keep their place. */
export class Corpus {
  /** @internal */
  constructor(
    /** The words. */
    readonly vocabulary: readonly string[],
    /** @internal */
    readonly tokens: Tokens,
    /** @internal */
    readonly tokenizing: Tokenizing,
    /** @internal */
    readonly origin: Origin = { limits: {} },
  ) {}

  /** A corpus of texts, of lists of tokens, or of count vectors, whose indices are its words. */
  static from(
    documents: readonly (string | readonly string[] | WordCounts)[],
    options: TextOptions = {},
  ): Corpus {
    const tokenizing = tokenizingOf(checkOptions(options, TEXT_OPTIONS));
    const bags = bagsOfArray(documents, tokenizing);
    const whole = new Corpus(bags.vocabulary, new Tokens(bags), tokenizing);
    if (!hasLimits(options)) return whole;
    if (bags.naming === 'indices')
      throw new SplashError(
        'count vectors keep all their indices, so they take no minDocFreq or maxDocFreq',
      );
    const [rows] = bags.parts;
    const { vocabulary, words } = pruned(whole, [frequenciesIn({}, rows)], options);
    const tokens = new Tokens(bags, { words }, offsetsOf([lengthsIn({ words }, rows)]));
    return new Corpus(vocabulary, tokens, tokenizing, { limits: limitsOf(options) });
  }

  /** The number of documents. */
  get numDocuments(): number {
    return this.tokens.numDocuments;
  }

  /** The number of tokens in all documents. */
  get numTokens(): number {
    return this.tokens.numTokens;
  }

  /** A document's tokens, in the order of the vocabulary. It throws if they are on a cluster. */
  document(index: number): string[] {
    const words = this.tokens.wordsOf(
      checkInteger('the document', index, 0, this.numDocuments - 1),
    );
    if (words === null) throw new SplashError("this corpus's documents are on the cluster");
    return Array.from(words, (word) => this.vocabulary[word]);
  }

  /** The documents for whose numbers `keeps` is true, with the same vocabulary. */
  filter(keeps: (index: number) => unknown): Corpus {
    return partOf(this, keeps, this.origin.part ?? 'filter');
  }

  /**
   * Deals each document at random to one of several corpora, as {@link Dataset.randomSplit} does. A
   * model of one is that of its documents alone: the others have no say in its vocabulary.
   */
  randomSplit(weights: readonly number[], seed = 0): Corpus[] {
    const key = keyOfSeed(checkSeed(seed));
    return splitBounds(weights).map(([low, high]) =>
      partOf(this, (d) => uniformAt(key, d) >= low && uniformAt(key, d) < high, 'split'),
    );
  }
}

function partOf(corpus: Corpus, keeps: (index: number) => unknown, part: Origin['part']): Corpus {
  const { vocabulary, tokens, tokenizing, origin } = corpus;
  return new Corpus(vocabulary, tokens.filter(keeps), tokenizing, { ...origin, part });
}

/** With the words that are within the limits in its own documents. */
export async function limited(
  corpus: Corpus,
  limits: Limits,
  signal?: AbortSignal,
): Promise<Corpus> {
  const { vocabulary, words } = pruned(corpus, await corpus.tokens.frequencies(signal), limits);
  const tokens = await corpus.tokens.renumbered(words, signal);
  return new Corpus(vocabulary, tokens, corpus.tokenizing, { limits: limitsOf(limits) });
}

/** A part of a split gets back the words that the limits took from the whole. */
export function beforeLimits(corpus: Corpus): Corpus {
  const { tokens, tokenizing, origin } = corpus;
  if (origin.part !== 'split' || !hasLimits(origin.limits)) return corpus;
  return new Corpus(tokens.bags.vocabulary, tokens.withAllWords(), tokenizing);
}

/** With a vocabulary that owes nothing to documents outside it. */
export async function forTraining(corpus: Corpus, signal?: AbortSignal): Promise<Corpus> {
  const { part, limits } = corpus.origin;
  return part ? limited(beforeLimits(corpus), part === 'split' ? limits : {}, signal) : corpus;
}

/** The documents as a corpus, which stays on the cluster if they are on one. */
export async function toCorpus(
  documents: Documents,
  tokenizing: Tokenizing,
  signal?: AbortSignal,
): Promise<Corpus> {
  if (documents instanceof Corpus) return documents;
  const bags =
    documents instanceof Dataset
      ? await bagsOfDataset(documents, lexerSourceOf(tokenizing), signal)
      : bagsOfArray(documents, tokenizing);
  return new Corpus(bags.vocabulary, new Tokens(bags), tokenizing);
}

export function lexerSourceOf(tokenizing: Tokenizing): LexerSource {
  return { make: withContext(tokenizing, lexerOf), isUsers: tokenizing.isCustom };
}

function bagsOfArray(documents: readonly unknown[], tokenizing: Tokenizing): Bags {
  const rule = 'a corpus, or an array of texts, of lists of tokens or of count vectors';
  check('documents', documents, Array.isArray(documents), rule);
  const [builder, lexer] = [new BagBuilder(), lexerOf(tokenizing)];
  for (const document of documents) builder.addDocument(document, lexer);
  return bagsOf(builder.vocabulary, builder.finish(), builder.size ? 'indices' : 'found');
}
