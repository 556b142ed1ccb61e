// LZ4's frame format. The decoder that comes for Parquet takes single blocks, but those of a frame may point into one another.

const MAGIC = 0x184d2204;
const FLAGS = { dictionary: 1, size: 8, blockChecksums: 16 };
const MIN_MATCH = 4;

/** Throws unless the frame fills the target exactly. */
export function unpackLz4Frame(bytes: Uint8Array, target: Uint8Array): Uint8Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (view.getUint32(0, true) !== MAGIC) throw new Error('it has no frame of LZ4');
  const has = (flag: number): number => Number((bytes[4] & flag) !== 0);
  let used = 0;
  for (
    let at = 7 + 8 * has(FLAGS.size) + 4 * has(FLAGS.dictionary), word;
    (word = view.getInt32(at, true)) !== 0;
  ) {
    const block = bytes.subarray(at + 4, at + 4 + (word & 0x7fffffff));
    // The highest bit marks a block that is not compressed.
    if (word < 0) target.set(block, (used += block.length) - block.length);
    else used = unpackBlock(block, target, used);
    at += 4 + block.length + 4 * has(FLAGS.blockChecksums);
  }
  if (used !== target.length) throw new Error('a frame of LZ4 has the wrong length');
  return target;
}

/** A block is runs of literal bytes, each followed by a copy of earlier output. Gives where the output ends. */
function unpackBlock(block: Uint8Array, target: Uint8Array, used: number): number {
  let at = 0;
  const lengthOf = (length: number): number => {
    if (length === 15)
      do length += block[at];
      while (block[at++] === 255);
    return length;
  };
  while (at < block.length) {
    const token = block[at++];
    for (let left = lengthOf(token >> 4); left > 0; left--) target[used++] = block[at++];
    if (at >= block.length) break;
    const back = block[at++] | (block[at++] << 8);
    const end = used + MIN_MATCH + lengthOf(token & 15);
    if (back === 0 || back > used || !(end <= target.length))
      throw new Error('a block of LZ4 is unsound');
    for (; used < end; used++) target[used] = target[used - back];
  }
  return used;
}
