// Right answers on public data. Usage: npm run acceptance [-- SUITE…]
import { formats, scores, tables } from './acceptance/command.mjs';
import { core } from './acceptance/core.mjs';
import { batch, estimators, sgd, svm } from './acceptance/linear.mjs';
import { recommender } from './acceptance/recommender.mjs';
import { topics } from './acceptance/topics.mjs';
import { runSuites } from './report.mjs';

await runSuites({
  formats,
  tables,
  scores,
  core,
  sgd,
  batch,
  svm,
  estimators,
  recommender,
  topics,
});
