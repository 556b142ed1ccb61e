// A graph as the bytes of an ONNX file. The numbers are those of the fields in onnx.proto.
import type * as Pbf from 'pbf' with { 'resolution-mode': 'import' };
import { littleEndian } from '../safetensors';

export const TYPES = { float: 1, byte: 2, int: 7, string: 8, bool: 9, double: 11 } as const;
export type ElementType = keyof typeof TYPES;

export interface Constant {
  type: Exclude<ElementType, 'float'>;
  shape: number[];
  values: ArrayLike<number> | string[];
}

/** A number is a whole one. */
export type Attribute = number | number[] | string[] | Constant;

export interface Node {
  operator: string;
  inputs: string[];
  output: string;
  attributes: Record<string, Attribute>;
}

/** An input or an output. Its first dimension is the rows, and `width` is its second if it has one. */
export interface Port {
  name: string;
  type: ElementType;
  width?: number;
}

export interface Contents {
  inputs: Port[];
  outputs: Port[];
  constants: Map<string, Constant>;
  nodes: Node[];
  metadata: Record<string, string>;
}

const ML = { domain: 'ai.onnx.ml', operators: ['LabelEncoder', 'TreeEnsemble'] };
const VERSIONS = { ir: 10, standard: 21, ml: 5 };
const ATTRIBUTE_TYPES = { int: 2, tensor: 4, ints: 7, strings: 8 };

/** Each field's number and value. */
type Message = [
  field: number,
  value: number | string | Uint8Array | { message: Message } | undefined,
][];

const each = <T>(field: number, values: Iterable<T>, messageOf: (value: T) => Message): Message =>
  Array.from(values, (value) => [field, { message: messageOf(value) }]);
const all = (field: number, values: readonly (number | string)[]): Message =>
  values.map((value) => [field, value]);

export function encodeOnnx({ inputs, outputs, constants, nodes, metadata }: Contents): Uint8Array {
  const graph: Message = [
    ...each(1, nodes, nodeOf),
    [2, 'splash-ml'],
    ...each(5, constants, ([name, constant]) => [...tensorOf(constant), [8, name]]),
    ...each(11, inputs, portOf),
    ...each(12, outputs, portOf),
  ];
  const sets = [
    ['', VERSIONS.standard],
    [ML.domain, VERSIONS.ml],
  ] as const;
  const pair = ([first, second]: readonly [string, string | number]): Message => [
    [1, first],
    [2, second],
  ];
  const model: Message = [
    [1, VERSIONS.ir],
    [2, 'splash-ml'],
    [7, { message: graph }],
    ...each(8, sets, pair),
    ...each(14, Object.entries(metadata), pair),
  ];
  const writer = new (require('pbf') as typeof Pbf).PbfWriter();
  write(model, writer);
  return writer.finish().slice();
}

function write(message: Message, writer: Pbf.PbfWriter): void {
  for (const [field, value] of message) {
    if (typeof value === 'number') writer.writeVarintField(field, value);
    else if (typeof value === 'string') writer.writeStringField(field, value);
    else if (value instanceof Uint8Array) writer.writeBytesField(field, value);
    else if (value) writer.writeMessage(field, write, value.message);
  }
}

function nodeOf({ operator, inputs, output, attributes }: Node): Message {
  const domain = ML.operators.includes(operator) ? ML.domain : undefined;
  return [
    ...all(1, inputs),
    [2, output],
    [4, operator],
    ...each(5, Object.entries(attributes), attributeOf),
    [7, domain],
  ];
}

function attributeOf([name, value]: [string, Attribute]): Message {
  if (typeof value === 'number')
    return [
      [1, name],
      [3, value],
      [20, ATTRIBUTE_TYPES.int],
    ];
  if (!Array.isArray(value))
    return [
      [1, name],
      [5, { message: tensorOf(value) }],
      [20, ATTRIBUTE_TYPES.tensor],
    ];
  const areTexts = typeof value[0] === 'string';
  return [
    [1, name],
    ...all(areTexts ? 9 : 8, value),
    [20, ATTRIBUTE_TYPES[areTexts ? 'strings' : 'ints']],
  ];
}

function tensorOf({ type, shape, values }: Constant): Message {
  const head: Message = [...all(1, shape), [2, TYPES[type]]];
  if (type === 'string') return [...head, ...all(6, values as string[])];
  const numbers = values as ArrayLike<number>;
  if (type === 'int') return [...head, ...all(7, Array.from(numbers))];
  return [
    ...head,
    [9, littleEndian(type === 'double' ? new Float64Array(numbers) : new Uint8Array(numbers))],
  ];
}

function portOf({ name, type, width }: Port): Message {
  const dimensions: Message[] = [[[2, 'N']], ...(width === undefined ? [] : [all(1, [width])])];
  const tensor: Message = [
    [1, TYPES[type]],
    [2, { message: each(1, dimensions, (own) => own) }],
  ];
  return [
    [1, name],
    [2, { message: [[1, { message: tensor }]] }],
  ];
}
