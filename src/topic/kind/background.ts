// Words such as "said" in news, which no stop list foresees and which would lead most topics. How many
// documents have such a word depends on their length, so a short trial finds them instead.
import { keyOfSeed, uniformAt } from '../../base/random';
import { Corpus, forTraining, type Documents } from '../data/corpus';
import type { LDAModel } from '../model/model';
import { LDA } from '../training/lda';

const TRIAL = { topics: 10, sweeps: 50, tokens: 500_000, documents: 200 };
/** A word is left out if it is among the `leading` words of this many of the trial's topics. */
const BACKGROUND = { leading: 10, topics: 4 };
/** In a small vocabulary, topics share words because there are more topics than themes. */
const MAX_LEFT_OUT = { words: 100, partOfVocabulary: 0.01 };

interface Settings {
  stopWords: readonly string[];
  findsBackground: boolean;
  tell(message: string): void;
}

/** The command's trainer, which leaves out some words of its corpus. */
export class DistinctLDA extends LDA {
  constructor(private readonly leaving: Settings) {
    super();
  }

  override async fit(documents: Documents): Promise<LDAModel> {
    const { stopWords, findsBackground, tell } = this.leaving;
    const corpus = await this.without(
      stopWords,
      await forTraining(documents as Corpus, this.common.signal),
    );
    const background = findsBackground ? await this.backgroundOf(corpus) : [];
    if (background.length > 0) {
      const advice = 'to keep them, add --max-doc-freq 1';
      tell(`Left out, since they would lead most topics: ${background.join(', ')}; ${advice}.`);
    }
    return super.fit(await this.without(background, corpus));
  }

  private async backgroundOf(corpus: Corpus): Promise<string[]> {
    const { seed, signal, maxThreadNum } = this.common;
    const most = Math.min(
      MAX_LEFT_OUT.words,
      Math.floor(MAX_LEFT_OUT.partOfVocabulary * corpus.vocabulary.length),
    );
    if (most === 0) return [];
    const part = Math.max(TRIAL.tokens / corpus.numTokens, TRIAL.documents / corpus.numDocuments);
    const key = keyOfSeed(seed);
    const trial = await new LDA()
      .setNumTopics(TRIAL.topics)
      .setNumIterations(TRIAL.sweeps)
      .setMaxThreadNum(maxThreadNum)
      .setKeepDocuments(false)
      .setSeed(seed)
      .setSignal(signal)
      .fit(corpus.filter((d) => uniformAt(key, d) < part));
    return [...commonLeaders(trial, most)];
  }

  private async without(words: readonly string[], corpus: Corpus): Promise<Corpus> {
    if (words.length === 0) return corpus;
    const [unwanted, vocabulary] = [new Set(words), [] as string[]];
    const numbers = Int32Array.from(corpus.vocabulary, (word) =>
      unwanted.has(word) ? -1 : vocabulary.push(word) - 1,
    );
    const tokens = await corpus.tokens.renumbered(numbers, this.common.signal);
    return new Corpus(vocabulary, tokens, corpus.tokenizing);
  }
}

/** As each word goes, the next ones move up, and are judged in their turn. */
function commonLeaders(trial: LDAModel, most: number): Set<string> {
  const topics = trial.describeTopics(BACKGROUND.leading + most);
  const background = new Set<string>();
  while (background.size < most) {
    const leads = new Map<string, number>();
    for (const topic of topics) {
      const left = topic.filter(({ word }) => !background.has(word));
      for (const { word } of left.slice(0, BACKGROUND.leading))
        leads.set(word, (leads.get(word) ?? 0) + 1);
    }
    const [word, count] = [...leads].reduce((a, b) => (b[1] > a[1] ? b : a), ['', 0]);
    if (count < BACKGROUND.topics) break;
    background.add(word);
  }
  return background;
}
