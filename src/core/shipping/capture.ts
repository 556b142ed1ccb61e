// Turns a value into a graph that another thread can rebuild. Functions: capture-function.ts.
import { isConstant } from '../../base/constant-data';
import { Vector } from '../../linalg/vector';
import { isBuffer, types } from '../../platform/values';
import { captureFunction, privateProperties } from './capture-function';
import type { AnyFunction, Graph, GraphNode, ObjectNode, Property, Slot } from './graph';
import { isNamespace, knownNode, refreshKnown } from './known';
import { libraryNode } from './library';
import { ADVICE, Refusal, whyStuck, type Trail } from './refusals';

const USUAL_PROTOTYPES = {
  object: Object.prototype,
  array: Array.prototype,
  map: Map.prototype,
  set: Set.prototype,
  error: Error.prototype,
};

/** Only a new value is worth going through the loaded modules, which takes longer than an empty round. */
const lookedUp = new WeakSet<object>();

/** One walk over everything that a value can reach. A queue, so that depth is no limit. */
export class Capture {
  readonly nodes: GraphNode[] = [];
  /** Objects that some function only changes, to be refused if nothing else reads them. */
  readonly onlyChanged = new Map<object, Trail>();
  /** Objects that are read, or reached in some way other than a variable. */
  readonly read = new Set<unknown>();
  private readonly indices = new Map<unknown, number>();
  /** Objects of which only some members were taken so far. */
  private readonly partial = new Map<object, Set<string>>();
  private readonly queue: (() => void)[] = [];
  private refreshed = false;

  /**
   * @param what - Names the value in an error.
   * @param list - For elements: takes each function, so that a partition holds its code just once.
   */
  constructor(
    readonly what: string,
    private readonly list?: (fn: AnyFunction) => number,
  ) {}

  graphOf<T>(value: T): Graph<T> {
    const root = this.slot(value, { step: '', from: null });
    for (const step of this.queue) step();
    for (const [object, trail] of this.onlyChanged) {
      if (this.read.has(object) || (ArrayBuffer.isView(object) && this.isAliased(object))) continue;
      this.refuse(trail, 'is only changed, and each worker would change a copy', ADVICE.result);
    }
    const has = (kinds: RegExp): boolean => this.nodes.some((node) => kinds.test(node.kind));
    const foreign = has(/^local$/) ? 'local' : has(/^(function|import|module|require)$/);
    return { root, nodes: this.nodes, foreign };
  }

  refuse(trail: Trail, cause: string, advice: string): never {
    throw new Refusal(this.what, trail, cause, advice);
  }

  /** The slot for a value. `holder` is the object whose property it is. */
  slot(value: unknown, trail: Trail, holder?: object, isRead = true): Slot {
    if (typeof value !== 'symbol' && Object(value) !== value) return value as Slot;
    if (isRead) this.read.add(value);
    if (!this.indices.has(value) || this.partial.delete(value as object)) {
      const index = this.indexOf(value);
      this.queue.push(() => (this.nodes[index] = this.describe(value as object, trail, holder)));
    }
    return [this.indexOf(value)];
  }

  /** The slot for an object of which just these members are needed: the rest may not travel. */
  members(object: object, names: Iterable<string>, trail: Trail): Slot {
    this.read.add(object);
    if (!this.indices.has(object)) {
      this.partial.set(object, new Set());
      this.nodes[this.indexOf(object)] = emptyObject('object');
    }
    const taken = this.partial.get(object);
    for (const key of names) {
      if (taken === undefined || taken.has(key)) continue;
      taken.add(key);
      const member = (object as Record<string, unknown>)[key];
      const value = this.slot(member, { step: `.${key}`, from: trail });
      const { properties } = this.nodes[this.indexOf(object)] as ObjectNode;
      properties.push({ key, value, enumerable: true });
    }
    return [this.indexOf(object)];
  }

  properties(object: object, keys: (string | symbol)[], trail: Trail): Property[] {
    return keys.map((name) => {
      const at = { step: `.${String(name)}`, from: trail };
      const descriptor = Object.getOwnPropertyDescriptor(object, name) as PropertyDescriptor;
      const { value, get, set, enumerable = false } = descriptor;
      const key = this.slot(name, at);
      return get || set
        ? { key, get: this.slot(get, at), set: this.slot(set, at), enumerable }
        : { key, value: this.slot(value, at, object), enumerable };
    });
  }

  /** The node for something that the other thread can look up, if it is such a thing. */
  known(value: object): GraphNode | undefined {
    if (!this.refreshed && !lookedUp.has(value)) {
      refreshKnown();
      this.refreshed = true;
    }
    lookedUp.add(value);
    return knownNode(value);
  }

  private indexOf(value: unknown): number {
    if (!this.indices.has(value)) this.indices.set(value, this.nodes.length++);
    return this.indices.get(value) as number;
  }

  private isAliased(view: ArrayBufferView): boolean {
    if (types.isSharedArrayBuffer(view.buffer)) return true;
    const others = [...this.indices.keys()].filter((other) => other !== view);
    return others.some((other) => ArrayBuffer.isView(other) && other.buffer === view.buffer);
  }

  private describe(value: object | symbol, trail: Trail, holder?: object): GraphNode {
    if (typeof value === 'symbol') return describeSymbol(value);
    const inLibrary = libraryNode(value);
    if (inLibrary) return inLibrary;
    if (typeof value === 'function') {
      if (this.list) return { kind: 'listed', index: this.list(value as AnyFunction) };
      return captureFunction(this, value as AnyFunction, trail, holder);
    }
    // Plain data is never looked up, unless a function was met and the lookup is paid for.
    return (
      (this.refreshed ? knownNode(value) : undefined) ??
      this.describeData(value, trail) ??
      this.describeObject(value, trail)
    );
  }

  /** Values with a form of their own. Bytes are copied now, which is when the job starts. */
  private describeData(value: object, trail: Trail): GraphNode | undefined {
    if (types.isProxy(value)) return undefined;
    if (isConstant(value)) return { kind: 'cloned', value };
    const owner = Object.getOwnPropertyDescriptor(value, 'constructor')?.value as unknown;
    if (typeof owner === 'function' && owner.prototype === value) {
      return { kind: 'prototype', of: this.slot(owner, trail) };
    }
    if (value instanceof Vector) {
      const { size, indexStore, valueStore, start, end } = value;
      const indices = indexStore && indexStore.slice(start, end);
      return { kind: 'vector', size, indices, values: valueStore.slice(start, end) };
    }
    if (ArrayBuffer.isView(value)) {
      const { buffer, byteOffset, byteLength } = value;
      const isTyped = types.isTypedArray(value);
      const length = isTyped ? value.length : byteLength;
      const tag = isTyped ? value[Symbol.toStringTag] : 'DataView';
      const type = isBuffer(value) ? 'Buffer' : tag;
      if (!this.list) {
        return { kind: 'view', type, buffer: this.slot(buffer, trail), byteOffset, length };
      }
      // An element that is a row of a large matrix takes its row alone.
      const own = new Uint8Array(buffer, byteOffset, byteLength).slice().buffer;
      return { kind: 'view', type, buffer: this.slot(own, trail), byteOffset: 0, length };
    }
    if (types.isSharedArrayBuffer(value)) return { kind: 'cloned', value };
    if (types.isArrayBuffer(value)) return { kind: 'cloned', value: value.slice(0) };
    if (types.isDate(value) || types.isRegExp(value) || types.isBoxedPrimitive(value)) {
      return { kind: 'cloned', value: structuredClone(value) };
    }
    return value instanceof URL ? { kind: 'url', href: value.href } : undefined;
  }

  private describeObject(value: object, trail: Trail): ObjectNode {
    const node = emptyObject(shapeOf(value));
    if (isNamespace(value)) {
      node.properties = Object.entries(value).map(([key, member]) => {
        return {
          key,
          value: this.slot(member, { step: `.${key}`, from: trail }),
          enumerable: true,
        };
      });
      return node;
    }
    const stuck = whyStuck(value);
    if (stuck) this.refuse(trail, ...stuck);
    const prototype = Object.getPrototypeOf(value) as object | null;
    if (prototype !== USUAL_PROTOTYPES[node.shape]) {
      if (node.shape === 'object') this.checkAncestry(prototype, trail);
      node.prototype = this.slot(prototype, trail);
      node.properties = privateProperties(this, value, trail);
    }
    const item = (entry: unknown, i: number): Slot =>
      typeof entry === 'number' || typeof entry === 'string'
        ? entry
        : this.slot(entry, { step: `[${i}]`, from: trail });
    let keys: (string | symbol)[];
    if (Array.isArray(value)) {
      node.items = Array.from(value, item);
      // Listing the keys of a long array would cost more than copying it.
      keys = value.length > 1000 ? [] : Object.keys(value).filter((key) => !/^\d+$/.test(key));
    } else {
      if (types.isMap(value)) node.items = [...Map.prototype.entries.call(value)].flat().map(item);
      if (types.isSet(value)) node.items = [...Set.prototype.values.call(value)].map(item);
      keys = Reflect.ownKeys(value).filter((key) => node.shape !== 'error' || key !== 'stack');
    }
    node.properties = node.properties.concat(this.properties(value, keys, trail));
    return node;
  }

  /** An instance of a class of the language or of Node keeps its state where no copy reaches. */
  private checkAncestry(prototype: object | null, trail: Trail): void {
    for (
      ;
      prototype && Object.getPrototypeOf(prototype);
      prototype = Object.getPrototypeOf(prototype)
    ) {
      const owner = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value as unknown;
      if (typeof owner !== 'function') continue;
      if (libraryNode(owner)) return;
      if (!this.list) this.known(owner);
      const node = knownNode(owner);
      const isNodes =
        node?.kind === 'global' || (node?.kind === 'module' && /^node:/.test(node.id));
      if (isNodes || Function.prototype.toString.call(owner).endsWith('{ [native code] }')) {
        this.refuse(trail, `is a native object (${owner.name})`, ADVICE.inside);
      }
    }
  }
}

function emptyObject(shape: ObjectNode['shape']): ObjectNode {
  return { kind: 'object', shape, items: [], properties: [] };
}

function shapeOf(value: object): ObjectNode['shape'] {
  if (Array.isArray(value)) return 'array';
  if (types.isMap(value)) return 'map';
  if (types.isSet(value)) return 'set';
  return types.isNativeError(value) ? 'error' : 'object';
}

function describeSymbol(symbol: symbol): GraphNode {
  const { description } = symbol;
  const name = description?.replace(/^Symbol\./, '') ?? '';
  if (Reflect.get(Symbol, name) === symbol) return { kind: 'global', path: ['Symbol', name] };
  return { kind: 'symbol', description, registered: Symbol.keyFor(symbol) !== undefined };
}
