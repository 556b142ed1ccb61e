import { checkOptions, checkSignal } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { engineOr, type Engine } from '../../core';
import { TEXT_OPTIONS, tokenizingOf } from '../../features/tokenizer';
import type { TextOptions, Tokenizing } from '../../features/tokenizer';
import { DOCUMENT_OPTIONS, readBags, type DocumentOptions } from '../../io/documents/documents';
import type { FileSource } from '../../platform/bodies';
import { checkPath } from '../../platform/files';
import { Corpus, lexerSourceOf, limited } from './corpus';
import { Tokens } from './tokens';
import { hasLimits, noWords } from './vocabulary';

/** Settings of {@link loadCorpus}. */
export interface CorpusOptions extends TextOptions, DocumentOptions {
  /** Where to read and to train. Default: this machine's cores. */
  engine?: Engine;
}

/**
 * Reads documents from a file, plain or compressed with gzip, or from a folder, whose files are the
 * documents in the order of their paths. A folder of Spark's parts, or of tables, is read as one file.
 */
export async function loadCorpus(path: FileSource, options: CorpusOptions = {}): Promise<Corpus> {
  checkOptions(options, [...TEXT_OPTIONS, ...DOCUMENT_OPTIONS, 'engine']);
  return readCorpus(checkPath(path), tokenizingOf(options), options);
}

export async function readCorpus(
  path: string,
  tokenizing: Tokenizing,
  options: CorpusOptions,
): Promise<Corpus> {
  const signal = checkSignal(options.signal);
  const bags = await readBags(engineOr(options.engine), path, lexerSourceOf(tokenizing), options);
  let corpus = new Corpus(bags.vocabulary, new Tokens(bags), tokenizing);
  if (corpus.numDocuments === 0) throw new SplashError(`${path} is empty: it has no documents`);
  if (hasLimits(options)) corpus = await limited(corpus, options, signal);
  if (corpus.numTokens === 0) throw noWords(path);
  return corpus;
}
