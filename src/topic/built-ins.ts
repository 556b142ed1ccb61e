// What travels to workers by name, beyond the public names.
import './kind/bulk';

export { lexerOf } from '../features/tokenizer';
export { Tokens, frequenciesIn, lengthsIn, listDocuments, packDocuments } from './data/tokens';
export { countMeetings } from './kind/coherence';
export { completeDocuments } from './kind/perplexity';
export { predictBags, predictTexts } from './kind/predict';
export { gibbsChain } from './training/chain';
export { countWords } from './training/sampler';
