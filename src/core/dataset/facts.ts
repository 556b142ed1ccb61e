import { check } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { MAX_PARTITIONS } from '../../base/limits';
import type { Schema } from '../../linalg/packed-rows';
import type { Engine } from '../engine/engine';

/** What is known about a data set without computing it. */
export interface Facts {
  engine: Engine;
  numPartitions(): number;
  numFeatures?: number | undefined;
  indexBase?: 0 | 1 | undefined;
  /** If the index base was guessed: the number of features that the file's highest index then needs. */
  guessedWidth?: number | undefined;
  /** A table's columns whose decimal mark its file left open. */
  guessedColumns?: string[];
  /** A table's schema, which is only a hint once its rows have been through `mapRows`. */
  schema?: Schema | undefined;
  /** Turns an element as it is stored into what users get, where storing would lose something. */
  reveal?: ((stored: unknown) => unknown) | undefined;
}

/** What holds for two data sets end to end. */
export function unitedFacts(a: Facts, b: Facts): Facts {
  if (a.engine !== b.engine) throw new SplashError('a union needs two data sets on one engine');
  const shared = <Name extends keyof Facts>(name: Name): Facts[Name] | undefined =>
    a[name] === b[name] ? a[name] : undefined;
  const count = a.numPartitions() + b.numPartitions();
  check('the partitions of a union', count, count <= MAX_PARTITIONS, `at most ${MAX_PARTITIONS}`);
  return {
    engine: a.engine,
    numPartitions: () => count,
    numFeatures: shared('numFeatures'),
    indexBase: shared('indexBase'),
    guessedWidth: a.indexBase === b.indexBase ? (a.guessedWidth ?? b.guessedWidth) : undefined,
    guessedColumns: [...(a.guessedColumns ?? []), ...(b.guessedColumns ?? [])],
    schema: shared('schema'),
    reveal: shared('reveal'),
  };
}
