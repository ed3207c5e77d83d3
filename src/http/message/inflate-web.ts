import { concatBytes } from '../../model/bytes.js';

/** Gives `undefined` as soon as the result would be over `maxBytes`, and rejects for damaged data. */
export async function inflate(format: string, bytes: Uint8Array, maxBytes: number): Promise<Uint8Array | undefined> {
  const decoder = new DecompressionStream(format as CompressionFormat);
  const reader = new Blob([bytes as BlobPart]).stream().pipeThrough(decoder).getReader();
  const chunks: Uint8Array[] = [];
  for (let length = 0; length <= maxBytes; ) {
    const { done, value } = await reader.read();
    if (done) return concatBytes(chunks);
    length += value.length;
    chunks.push(value);
  }
  await reader.cancel();
  return undefined;
}
