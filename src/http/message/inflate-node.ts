import { brotliDecompress, gunzip, inflateRaw, inflate as inflateZlib } from 'node:zlib';

const DECODERS = { gzip: gunzip, deflate: inflateZlib, 'deflate-raw': inflateRaw, brotli: brotliDecompress };
const CHUNK_SIZE = 1 << 16;

/** Gives `undefined` as soon as the result would be over `maxBytes`, and rejects for damaged data. */
export function inflate(
  format: keyof typeof DECODERS,
  bytes: Uint8Array,
  maxBytes: number,
): Promise<Uint8Array | undefined> {
  const options = { maxOutputLength: Math.min(maxBytes, 2 ** 32 - 1), chunkSize: CHUNK_SIZE };
  return new Promise((resolve, reject) => {
    (DECODERS[format] as typeof gunzip)(bytes, options, (error, result) => {
      if (error === null) resolve(result);
      else if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') resolve(undefined);
      else reject(error);
    });
  });
}
