// Builds an ONNX graph, an operator at a time. Numbers are doubles throughout, so that it predicts as the model does.
import { SplashError, show } from '../../base/errors';
import {
  TYPES,
  encodeOnnx,
  type Attribute,
  type Constant,
  type Contents,
  type ElementType,
  type Port,
} from './protobuf';

/** The name of a tensor. */
export type Value = string;
/** A number stands for a constant double. */
type Operand = Value | number;

export class Graph {
  private readonly contents: Contents = {
    inputs: [],
    outputs: [],
    constants: new Map(),
    nodes: [],
    metadata: {},
  };
  /** An operation that is asked for twice is made once. */
  private readonly made = new Map<string, Value>();

  input(port: Port): Value {
    const { inputs } = this.contents;
    if (/^(prediction|probabilities|\/\d+)$/.test(port.name))
      throw new SplashError(
        `the column ${show(port.name)} has a name that the ONNX graph needs for itself; rename it, and train again`,
      );
    if (!inputs.some(({ name }) => name === port.name)) inputs.push(port);
    return port.name;
  }

  output(port: Port, value: Value): void {
    this.contents.outputs.push(port);
    this.contents.nodes.push({
      operator: 'Identity',
      inputs: [value],
      output: port.name,
      attributes: {},
    });
  }

  constant(type: Constant['type'], values: Constant['values'], shape = [values.length]): Value {
    return this.once(
      values.length < 100 &&
        `${type} ${shape} ${JSON.stringify(Array.from(values as string[], String))}`,
      (name) => this.contents.constants.set(name, { type, shape, values }),
    );
  }

  /** A whole number. */
  int(value: number): Value {
    return this.constant('int', [value], []);
  }

  op(operator: string, operands: Operand[], attributes: Record<string, Attribute> = {}): Value {
    const inputs = operands.map((own) =>
      typeof own === 'number' ? this.constant('double', [own], []) : own,
    );
    return this.once(
      operator !== 'TreeEnsemble' && JSON.stringify([operator, inputs, attributes]),
      (output) => this.contents.nodes.push({ operator, inputs, output, attributes }),
    );
  }

  add = (a: Operand, b: Operand): Value => this.op('Add', [a, b]);
  subtract = (a: Operand, b: Operand): Value => this.op('Sub', [a, b]);
  multiply = (a: Operand, b: Operand): Value => this.op('Mul', [a, b]);
  divide = (a: Operand, b: Operand): Value => this.op('Div', [a, b]);
  where = (condition: Value, a: Operand, b: Operand): Value => this.op('Where', [condition, a, b]);
  isMissing = (x: Value): Value => this.op('IsNaN', [x]);
  cast = (x: Value, type: ElementType): Value => this.op('Cast', [x], { to: TYPES[type] });
  /** From [N] to [N, 1]. */
  upright = (x: Value): Value => this.op('Unsqueeze', [x, this.constant('int', [1])]);
  lookUp = (table: ArrayLike<number>, index: Value): Value =>
    this.op('Gather', [this.constant('double', table), index]);

  /** Not every runtime has Floor for doubles. `x` must not be NaN. */
  floor(x: Value): Value {
    const whole = this.cast(this.cast(x, 'int'), 'double');
    return this.subtract(whole, this.cast(this.op('Greater', [whole, x]), 'double'));
  }

  /** These values for each row, as [N, width]. */
  forEachRow(values: ArrayLike<number>): Value {
    const rows = this.op('Shape', [this.contents.inputs[0].name], { end: 1 });
    const shape = this.op('Concat', [rows, this.constant('int', [values.length])], { axis: 0 });
    return this.op('Expand', [this.constant('double', values), shape]);
  }

  toBytes(metadata: Record<string, string>): Uint8Array {
    // Runtimes warn of what no output needs.
    const { nodes, constants, outputs } = this.contents;
    const needed = new Set(outputs.map(({ name }) => name));
    for (const { inputs, output } of nodes.toReversed())
      if (needed.has(output)) for (const name of inputs) needed.add(name);
    return encodeOnnx({
      ...this.contents,
      nodes: nodes.filter(({ output }) => needed.has(output)),
      constants: new Map([...constants].filter(([name]) => needed.has(name))),
      metadata,
    });
  }

  private once(key: string | false, make: (name: Value) => unknown): Value {
    const known = key && this.made.get(key);
    if (known) return known;
    const name = `/${this.made.size}`;
    this.made.set(key || name, name);
    make(name);
    return name;
  }
}
