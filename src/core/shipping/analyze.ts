// Reads a function's source: which outer variables it uses, and the code that rebuilds it.
import type * as Acorn from 'acorn';
import type * as EslintScope from 'eslint-scope';
import type { ClassExpression, ExpressionStatement, Node, Program } from 'estree';
import { PRIVATE_MARK, SUPERCLASS, type FunctionNode } from './graph';
import { describeUse, holds, type Parents, type Use } from './uses';

export interface Analysis extends Pick<FunctionNode, 'code' | 'form' | 'strict' | 'early'> {
  uses: Map<string, Use>;
  /** It mentions `this`: its own, or for an arrow function that of the code around it. */
  usesThis: boolean;
  isArrow: boolean;
  hasPrivateNames: boolean;
  /** Syntax that cannot work away from where it was written. */
  bound?: 'import.meta' | 'super';
}

const MAX_CACHED = 2000;
const cache = new Map<string, Analysis | null>();

/** Null for a function with no source to read: a native or a bound one. */
export function analyze(source: string): Analysis | null {
  if (!cache.has(source)) {
    if (cache.size >= MAX_CACHED) cache.clear();
    cache.set(source, analyzeAfresh(source));
  }
  return cache.get(source) as Analysis | null;
}

function analyzeAfresh(source: string): Analysis | null {
  const parsed = parse(source);
  if (parsed === null) return null;
  const { text, program, isMethod, strict } = parsed;
  const top = (program.body[0] as ExpressionStatement).expression;
  const definition = top.type === 'ClassExpression' ? top : undefined;
  const parents = parentsIn(program);
  const dropped = definition ? runsAtDefinition(definition) : [];
  const isKept = (node: Node): boolean => !dropped.some((part) => holds(part, node));
  const nodes = [...parents.keys()].filter(isKept);
  const uses = outerUses(program, parents, isKept);
  const keys = definition?.body.body.flatMap((part) => ('key' in part ? part.key : [])) ?? [];
  const isTopLevel = (node: Node): boolean => thisOwners(node, parents) <= (isArrow ? 0 : 1);
  const isArrow = top.type === 'ArrowFunctionExpression';
  const privateNames = nodes.filter((node) => node.type === 'PrivateIdentifier');
  return {
    code: rewrite(text, dropped, privateNames, parents),
    form: definition ? 'class' : isMethod ? 'method' : 'function',
    strict,
    early: nodes.flatMap((node) =>
      node.type === 'Identifier' && uses.has(node.name) && keys.some((key) => holds(key, node))
        ? node.name
        : [],
    ),
    uses,
    isArrow,
    usesThis: nodes.some((node) => node.type === 'ThisExpression' && isTopLevel(node)),
    hasPrivateNames: privateNames.length > 0,
    bound: nodes.some((node) => node.type === 'MetaProperty' && node.meta.name === 'import')
      ? 'import.meta'
      : !definition && nodes.some((node) => node.type === 'Super' && isTopLevel(node))
        ? 'super'
        : undefined,
  };
}

function parse(
  source: string,
): { text: string; program: Program; isMethod: boolean; strict: boolean } | null {
  // Loaded on first use: the built-in algorithms never need a parser.
  const acorn = require('acorn') as typeof Acorn;
  for (const sourceType of ['module', 'script'] as const) {
    for (const isMethod of [false, true]) {
      const text = isMethod ? `({${source}})` : `(${source})`;
      try {
        const program = acorn.parse(text, {
          ecmaVersion: 'latest',
          sourceType,
          ranges: true,
          checkPrivateFields: false,
          allowSuperOutsideMethod: true,
        }) as unknown as Program;
        program.sourceType = 'script';
        return { text, program, isMethod, strict: sourceType === 'module' };
      } catch {
        // The next form may fit.
      }
    }
  }
  return null;
}

function parentsIn(root: Node): Parents {
  const parents = new Map<Node, Node>();
  for (const stack = [root]; stack.length > 0;) {
    const node = stack.pop() as Node;
    for (const child of Object.values(node).flat() as (Node | null)[]) {
      if (typeof child?.type !== 'string') continue;
      parents.set(child, node);
      stack.push(child);
    }
  }
  return parents;
}

/** How many functions and classes around the node have a `this` of their own. */
function thisOwners(node: Node, parents: Parents): number {
  let count = 0;
  for (let outer = parents.get(node); outer; outer = parents.get(outer)) {
    if (/^(Function(Expression|Declaration)|ClassBody)$/.test(outer.type)) count++;
  }
  return count;
}

/** The parts of a class that have run already. Their results travel instead of their code. */
function runsAtDefinition(definition: ClassExpression): Node[] {
  const statics = definition.body.body.filter(
    (part) => part.type === 'StaticBlock' || (part.type === 'PropertyDefinition' && part.static),
  );
  return definition.superClass ? [definition.superClass, ...statics] : statics;
}

function outerUses(
  program: Program,
  parents: Parents,
  isKept: (node: Node) => boolean,
): Map<string, Use> {
  const scope = require('eslint-scope') as typeof EslintScope;
  const { globalScope } = scope.analyze(program, { ecmaVersion: 2024, fallback: 'iteration' });
  const references = (globalScope?.through ?? []).filter((use) => isKept(use.identifier as Node));
  const uses = new Map<string, Use>();
  for (const name of new Set(references.map((reference) => reference.identifier.name))) {
    const own = references.filter((reference) => reference.identifier.name === name);
    const mentions = own.map((reference) => reference.identifier as Node);
    const assigned = own.some((reference) => reference.isWrite());
    // It is the same on every thread, and to look an outer name up costs more than an empty round.
    if (name === 'undefined' && !assigned) continue;
    uses.set(name, describeUse(mentions, assigned, parents));
  }
  return uses;
}

/** Keeps every line where it was, so that a stack trace still points at the right one. */
function rewrite(text: string, dropped: Node[], privateNames: Node[], parents: Parents): string {
  const startOf = (node: Node): number => (node.range as number[])[0];
  for (const node of [...dropped, ...privateNames].sort((a, b) => startOf(b) - startOf(a))) {
    const [start, end] = node.range as number[];
    const old = text.slice(start, end);
    const parent = (parents.get(node) as Node).type;
    let replacement = old.replace(/[^\n]/g, ' ');
    if (node.type === 'PrivateIdentifier') {
      replacement = PRIVATE_MARK + node.name;
      if (parent === 'BinaryExpression') replacement = JSON.stringify(replacement);
    } else if (parent === 'ClassExpression') {
      replacement = ` ${SUPERCLASS}${replacement.slice(SUPERCLASS.length + 1)}`;
    } else {
      replacement = `;${replacement.slice(1)}`;
    }
    text = text.slice(0, start) + replacement + text.slice(end);
  }
  return text;
}
