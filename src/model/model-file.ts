// The one file format of every kind of model; docs/model-files.md describes it.
import { SplashError, show } from '../base/errors';
import type { ArrayType } from '../linalg/typed-arrays';
import { sha256 } from '../platform/model-files';
import { encodeUtf8 } from '../platform/text';
import { Damage, badTensor } from './safetensors';
import { decodeSafetensors, encodeSafetensors, littleEndian } from './safetensors';
import type { Safetensors, Tensor, TensorData } from './safetensors';

const FORMAT = 'splash-ml';
/** The newest that is read. A model is written in the oldest version whose readers understand it. */
const FORMAT_VERSION = 4;

/**
 * A model as plain data.
 * @experimental
 */
export interface ModelFile {
  /** The model's `kind`. */
  kind: string;
  /** The format's version. */
  version: number;
  /** Each is stored as JSON under its name in the metadata. */
  fields: Record<string, unknown>;
  /** The arrays, by name. */
  tensors: Map<string, Tensor>;
}

export function encodeModel({ kind, version, fields, tensors }: ModelFile): Uint8Array {
  const metadata: Record<string, string> = {
    format: FORMAT,
    format_version: `${version}`,
    kind,
  };
  for (const [name, value] of Object.entries(fields)) {
    if (name in metadata || name === 'sha256')
      throw new SplashError(`a model's field cannot be named ${show(name)}`);
    metadata[name] = JSON.stringify(value);
  }
  metadata.sha256 = checksumOf({ metadata, tensors });
  return encodeSafetensors({ metadata, tensors });
}

export function decodeModel(bytes: Uint8Array): ModelFile {
  const { metadata: all, tensors } = decodeSafetensors(bytes);
  const { sha256: checksum, ...metadata } = all;
  const { format, format_version: version, kind, ...texts } = metadata;
  if (format !== FORMAT) throw new Damage('is a safetensors file, but not a splash-ml model');
  if (Number(version) > FORMAT_VERSION) {
    const versions = `format version ${version}, and this one reads up to ${FORMAT_VERSION}`;
    throw new Damage(`is from a newer splash-ml: it has ${versions}; upgrade splash-ml`);
  }
  if (checksum !== checksumOf({ metadata, tensors })) {
    throw new Damage('is damaged: its checksum does not match');
  }
  const fields = Object.entries(texts).map(([name, text]) => {
    try {
      return [name, JSON.parse(text)] as const;
    } catch {
      throw badField(name, text);
    }
  });
  return { kind, version: Number(version), fields: Object.fromEntries(fields), tensors };
}

/** In the order of the names, so that a program that rewrites the header changes nothing. */
function checksumOf({ metadata, tensors }: Safetensors): string {
  const texts = Object.keys(metadata)
    .sort()
    .map((name) => encodeUtf8(`${name}\n${String(metadata[name])}\n`));
  const arrays = [...tensors.keys()].sort().flatMap((name) => {
    const { shape, data } = tensors.get(name) as Tensor;
    return [encodeUtf8(`${name}\n${shape.join()}\n`), littleEndian(data)];
  });
  return sha256([...texts, ...arrays]);
}

export function badField(name: string, value: unknown): Damage {
  return new Damage(`is damaged: its "${name}" is ${show(value)}`);
}

/** A tensor that the kind of model must have, with this many dimensions or with this shape. */
export function tensorOf<A extends TensorData>(
  file: ModelFile,
  name: string,
  Type: ArrayType<A>,
  shape: number | number[],
): { shape: number[]; data: A } {
  const tensor = file.tensors.get(name);
  const fits =
    typeof shape === 'number' ? tensor?.shape.length === shape : `${tensor?.shape}` === `${shape}`;
  if (fits && tensor?.data instanceof Type) return { shape: tensor.shape, data: tensor.data };
  throw badTensor(name);
}

/** A long list, such as of ids or words, goes in a tensor: readers limit the size of the header. */
export function jsonTensor(value: unknown): Tensor {
  const data = encodeUtf8(JSON.stringify(value));
  return { shape: [data.length], data };
}

export function listIn<T>(
  file: ModelFile,
  name: string,
  isEntry: (entry: unknown) => entry is T,
): T[] {
  const text = new TextDecoder().decode(tensorOf(file, name, Uint8Array, 1).data);
  try {
    const list = JSON.parse(text) as unknown[];
    if (list.every(isEntry)) return list;
  } catch {
    // Refused below.
  }
  throw badTensor(name);
}
