// The shapes of data on the scoreboard. shapes.py makes their files.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { FASHION_DIR } from '../fashion.mjs';
import { PYTHON, command, workFile } from '../measure.mjs';

export type Task = 'logistic' | 'svm' | 'linear' | 'lasso';

export interface Shape {
  title: string;
  task: Task;
  /** The penalty in the rows that give one: near the best for held-out rows. */
  lambda: number;
}

const ORIGINALS = {
  dense: { title: '50,000 × 22, dense', task: 'logistic', lambda: 1e-4 },
  'one-hot': { title: 'a9a, one-hot', task: 'logistic', lambda: 1e-4 },
  w7a: { title: 'w7a', task: 'logistic', lambda: 1e-4 },
  covertype: { title: 'raw Covertype', task: 'logistic', lambda: 1e-6 },
  'text-2': { title: 'tf-idf, 2 classes', task: 'logistic', lambda: 5e-6 },
  'text-20': { title: 'tf-idf, 20 classes', task: 'logistic', lambda: 1e-6 },
  'text-105': { title: 'tf-idf, 105 classes', task: 'logistic', lambda: 1e-6 },
  news20: { title: 'news20, counts', task: 'logistic', lambda: 5e-4 },
  'many-classes': { title: '15,000 × 16, 26 classes', task: 'logistic', lambda: 1e-4 },
  fashion: { title: 'Fashion-MNIST', task: 'logistic', lambda: 1e-4 },
  regression: { title: 'regression, 465,000 × 53', task: 'linear', lambda: 1e-6 },
  lasso: { title: 'lasso, 20,000 × 300', task: 'lasso', lambda: 0.03 },
} satisfies Record<string, Shape>;

function repeated(name: keyof typeof ORIGINALS, times: number): Shape {
  return { ...ORIGINALS[name], title: `${ORIGINALS[name].title}, ${times} times over` };
}

/** The small shapes, with their rows repeated until a peer needs about half a second. */
export const GROWN = {
  'dense-x25': repeated('dense', 25),
  'one-hot-x30': repeated('one-hot', 30),
  'w7a-x30': repeated('w7a', 30),
  'text-2-x25': repeated('text-2', 25),
  'lasso-x10': repeated('lasso', 10),
};

export const SHAPES = { ...ORIGINALS, ...GROWN };

export type ShapeName = keyof typeof SHAPES;

/** The path of a shape's files, without `.train`, `.test` or `.pickle`. They are made once. */
export function shapeFiles(name: ShapeName): string {
  const stem = workFile(name);
  if (existsSync(`${stem}.pickle`)) return stem;
  const maker = fileURLToPath(new URL('shapes.py', import.meta.url));
  command(PYTHON, maker, name, workFile(''), process.env.SPLASH_DATA_DIR ?? '.', FASHION_DIR);
  return stem;
}
