// How a topic model is shown.
import type { Rows, Section } from '../../model/presentation';
import type { Documents } from '../data/corpus';
import { inferTopics } from '../model/inference';
import type { LDAModel } from '../model/model';
import { knownTokens } from './bulk';

const MAX_SHOWN = { topics: 100, documents: 2000 };

export function topicRows(model: LDAModel, top: number): Rows {
  const { topicWeights } = model;
  return model
    .describeTopics(top)
    .map((words, k) => [
      `${k}`,
      `${(100 * topicWeights[k]).toFixed(1)}%`,
      words.map(({ word }) => word).join(' '),
    ]);
}

export async function topicSections(model: LDAModel, documents: Documents): Promise<Section[]> {
  const tokens = await knownTokens(model, documents);
  const step = Math.ceil(tokens.numDocuments / MAX_SHOWN.documents);
  const sample = (await tokens.filter((d) => d % step === 0).collect())
    .map((listed, i) => ({ ...listed, number: i * step + 1 }))
    .filter(({ words }) => words.length > 0)
    .map((listed) => ({ ...listed, shares: inferTopics(model.topics, listed.words) }));
  const { topicWeights } = model;
  const topics = [...model.describeTopics(10).entries()].sort(
    ([a], [b]) => topicWeights[b] - topicWeights[a],
  );
  const percent = (part: number): string => `${(100 * part).toFixed(0)}%`;
  const cards = topics.slice(0, MAX_SHOWN.topics).map(([k, words]) => {
    const top = [...sample].sort((a, b) => b.shares[k] - a.shares[k]).slice(0, 2);
    const notes = top.map(({ number, excerpt, words, shares }) => {
      const shown = excerpt.replace(/\s+/g, ' ') || commonest(words, model.vocabulary);
      return `Document ${number}, ${percent(shares[k])}: ${shown}`;
    });
    const bars = words.map(({ word, weight }) => ({ name: word, value: weight }));
    return { title: `Topic ${k} · ${percent(topicWeights[k])}`, figure: { bars }, notes };
  });
  const note =
    'The largest topics, with their likeliest words, and their top documents in this data, counted from 1.';
  return [{ title: 'Topics', note, figure: { cards }, isWide: true }];
}

function commonest(tokens: Int32Array, vocabulary: readonly string[]): string {
  const counts = new Map<number, number>();
  for (const token of tokens) counts.set(token, (counts.get(token) ?? 0) + 1);
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .slice(0, 6)
    .map(([word]) => vocabulary[word])
    .join(', ');
}
