// An ESLint rule that holds the floors of src/, as docs/architecture.md draws them.
import { existsSync, readFileSync } from 'node:fs';
import { posix, relative } from 'node:path';
import ts from 'typescript';

/** From the ground up. The files directly in src/ are above them all. */
const FLOORS = [
  ['base'],
  ['platform'],
  ['linalg', 'bytes'],
  ['core'],
  ['model', 'evaluation'],
  ['io'],
  ['loss'],
  ['features'],
  ['supervised'],
  ['optimization', 'recommendation', 'topic', 'trees', 'spark'],
  ['automl'],
  ['report'],
  ['cli'],
];
const FAMILY = /^src\/(optimization|recommendation|topic|trees|automl)\//;
const KNOWS_CORE = /^src\/((core|io|spark)\/|[^/]+$)/;
const KNOWS_ENGINE = /^src\/(core\/|spark\/|cli\/spark\.ts)/;
const KNOWS_NODE = /^src\/(platform|cli|spark)\//;
/** What a model needs to predict. These files may take types from elsewhere, but no code. */
const PREDICTING = new RegExp(
  `^src/(${[
    '(base|platform|linalg)/',
    'model/(bulk|model|model-file|open-model|safetensors)\\.ts',
    'io/cells/',
    'features/(encoding/|markup|tokenizer)',
    '(supervised|optimization|recommendation|topic|trees|automl)/model/',
    'predict\\.ts',
  ].join('|')})`,
);

const folderOf = (file) => /^src\/([^/]+)\//.exec(file)?.[1];
const floorOf = (file) =>
  folderOf(file) ? FLOORS.findIndex((floor) => floor.includes(folderOf(file))) : FLOORS.length;

function resolve(file, specifier) {
  if (!specifier.startsWith('.')) return undefined;
  const base = posix.join(posix.dirname(file), specifier.replace(/\.wasm$/, '.as'));
  return [`${base}.ts`, `${base}/index.ts`].find(existsSync);
}

const imports = new Map();

function importsOf(file) {
  if (!imports.has(file)) {
    const { importedFiles } = ts.preProcessFile(readFileSync(file, 'utf8'));
    imports.set(
      file,
      importedFiles.flatMap(({ fileName }) => resolve(file, fileName) ?? []),
    );
  }
  return imports.get(file);
}

/** The shortest chain of imports, of types too, from one file to another. */
function chain(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, path] of chains) {
    if (file === to) return path;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...path, next]);
  }
  return undefined;
}

function faultOf(file, specifier, isType) {
  if (specifier.startsWith('node:') && !KNOWS_NODE.test(file))
    return 'Only platform/, cli/ and spark/ import from Node.';
  const target = resolve(file, specifier);
  if (target === undefined) return undefined;
  if (floorOf(file) < 0) return 'This folder is on no floor.';
  if (folderOf(target) !== folderOf(file) && floorOf(target) >= floorOf(file))
    return 'Imports point down only.';
  if (/^src\/(cli|report)\//.test(file) && FAMILY.test(target))
    return "Know a model only through its kind's descriptor.";
  if (/^src\/core\/(?!index\.ts)/.test(target) && !KNOWS_CORE.test(file))
    return 'Enter the core by core/index.ts.';
  if (PREDICTING.test(file) && !PREDICTING.test(target) && !isType)
    return 'What a model needs to predict imports no engine, reader or training.';
  const circle = chain(target, file);
  return circle && `This closes a circle of imports: ${circle.join(' → ')}.`;
}

export default {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const file = relative(context.cwd, context.filename).replaceAll('\\', '/');
    const check = ({ source, importKind, exportKind }) => {
      if (typeof source?.value !== 'string') return;
      const message = faultOf(file, source.value, (importKind ?? exportKind) === 'type');
      if (message) context.report({ node: source, message });
    };
    const checkMember = ({ property, key = property }) => {
      if (key.name === 'cluster' && !KNOWS_ENGINE.test(file))
        context.report({ node: key, message: 'Only the core and spark/ know which engine runs.' });
    };
    return {
      MemberExpression: checkMember,
      'ObjectPattern > Property': checkMember,
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
