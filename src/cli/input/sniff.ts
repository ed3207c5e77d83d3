import { isAscii } from 'node:buffer';
import { encodingOf } from '../../model/encoding/labels.js';
import type { Bytes } from './bytes.js';

const WIDE = /^utf-(16|32)/;

/** Reads to the first byte that is not UTF-8, and puts everything back. */
async function isUtf8BeyondAscii(bytes: Bytes, maxBytes: number): Promise<boolean> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  const isValid = (chunk?: Uint8Array): boolean => {
    try {
      decoder.decode(chunk, { stream: chunk !== undefined });
      return true;
    } catch {
      return false;
    }
  };
  const seen: Uint8Array[] = [];
  let length = 0;
  try {
    for await (const chunk of bytes) {
      seen.push(chunk);
      length += chunk.length;
      if (!isValid(chunk)) return false;
      if (length > maxBytes) break;
    }
    return (length > maxBytes || isValid()) && !seen.every(isAscii);
  } finally {
    for (const chunk of seen.reverse()) bytes.unread(chunk);
  }
}

/** Whether XML may be in the encoding of a label, going by at most `maxBytes`. UTF-8 is never ruled out. */
export async function mayBeIn(label: string, bytes: Bytes, maxBytes: number): Promise<boolean> {
  const encoding = encodingOf(label, false) ?? '';
  const isWide = /^(\xFF\xFE|\xFE\xFF)|\0/.test((await bytes.peek(4)).toString('latin1', 0, 4));
  if (encoding === 'utf-8') return true;
  if (isWide || WIDE.test(encoding)) return isWide && WIDE.test(encoding);
  return !(await isUtf8BeyondAscii(bytes, maxBytes));
}
