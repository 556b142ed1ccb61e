// Speed and memory, as ratios to a peer in the same run. Usage: npm run bench [-- SUITE…]
import { defaults } from './defaults/scoreboard.mjs';
import { runSuites } from './report.mjs';
import { browser } from './suites/browser.mjs';
import { core } from './suites/core.mjs';
import { commandLine } from './suites/command.mjs';
import { driverMemory } from './suites/driver-memory.mjs';
import { clicks, ratings, serving } from './suites/recommender.mjs';
import { npmPackage } from './suites/npm.mjs';
import { mllib } from './suites/mllib.mjs';
import { extremes, scale } from './suites/scale.mjs';
import { spark } from './suites/spark.mjs';
import { tables } from './suites/tables.mjs';
import { threads } from './suites/threads.mjs';
import { sgd } from './suites/sgd.mjs';
import { shop } from './suites/shop.mjs';
import { topics } from './suites/topics.mjs';
import { trees } from './suites/trees.mjs';

await runSuites({
  defaults,
  tables,
  trees,
  core,
  sgd,
  ratings,
  clicks,
  serving,
  shop,
  topics,
  command: commandLine,
  mllib,
  npm: npmPackage,
  browser,
  threads,
  scale,
  extremes,
  async spark() {
    await spark();
    driverMemory();
  },
});
