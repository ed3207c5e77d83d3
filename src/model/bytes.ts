const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;
/** A multiple of three, and few enough to pass as arguments. */
const BASE64_STEP = 3 * 2048;

/** Node's `Buffer`, where there is one. It is only ever a faster way to the same result. */
export const NodeBuffer: typeof Buffer | undefined =
  typeof Buffer === 'function' && 'latin1Slice' in Buffer.prototype ? Buffer : undefined;

/** Any view or array buffer as plain bytes, with no copy; `undefined` for anything else. Works across realms. */
export function asBytes(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  const tag = Object.prototype.toString.call(value);
  return tag === '[object ArrayBuffer]' || tag === '[object SharedArrayBuffer]'
    ? new Uint8Array(value as ArrayBuffer)
    : undefined;
}

export function toBase64(bytes: Uint8Array): string {
  if (NodeBuffer !== undefined) return NodeBuffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');
  let text = '';
  for (let i = 0; i < bytes.length; i += BASE64_STEP) {
    text += btoa(String.fromCharCode(...bytes.subarray(i, i + BASE64_STEP)));
  }
  return text;
}

/** The bytes of base64 text, which may have white space anywhere; `undefined` if it is not base64. */
export function fromBase64(text: string): Uint8Array | undefined {
  const compact = text.replace(/[ \t\r\n]+/g, '');
  return compact.length % 4 === 0 && BASE64.test(compact) ? decodeBase64(compact) : undefined;
}

/** The same for text that is known to be base64, with no white space. */
export function decodeBase64(compact: string): Uint8Array {
  if (NodeBuffer !== undefined) return new Uint8Array(NodeBuffer.from(compact, 'base64'));
  return Uint8Array.from(atob(compact), (char) => char.charCodeAt(0));
}

/** A new array with all the parts in order. */
export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let length = 0;
  for (const part of parts) {
    bytes.set(part, length);
    length += part.length;
  }
  return bytes;
}
