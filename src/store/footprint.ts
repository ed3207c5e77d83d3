import { NamespaceScope } from '../model/context/scope.js';
import type { Block, Range } from './store.js';

// What V8 on a 64-bit machine spends on the objects around the bytes.
const BUFFER_OVERHEAD = 200;
const BLOCK_OVERHEAD = 300;
const SPAN_OVERHEAD = 72;
const NAME_OVERHEAD = 84;
const STRING_OVERHEAD = 20;

/** Where the memory of a store goes, in bytes. */
interface Footprint {
  structure: number;
  content: number;
  /** Counted in full, although equal names are usually shared with other buffers. */
  names: number;
  binary: number;
  overhead: number;
  blocks: number;
}

function sizeOfString(text: string | undefined): number {
  if (text === undefined || text === '') return 0;
  return STRING_OVERHEAD + text.length * (/[^\0-\xFF]/.test(text) ? 2 : 1);
}

function sizeOfStrings(texts: Iterable<string | undefined>): number {
  let size = 0;
  for (const text of texts) size += sizeOfString(text);
  return size;
}

/** What keeping the range keeps alive. */
export function footprintOf({ store, context }: Range): Footprint {
  const footprint = { structure: 0, content: 0, names: 0, binary: 0, overhead: BUFFER_OVERHEAD, blocks: 0 };
  for (let block: Block | undefined = store.first; block !== undefined; block = block.next) {
    footprint.structure += block.contentStart;
    footprint.content += block.bytes.length - block.contentStart;
    footprint.overhead += BLOCK_OVERHEAD + SPAN_OVERHEAD * block.spans.length;
    footprint.blocks++;
  }
  // A stored form that is read in place keeps all of the caller's memory alive, and a small record its whole slab.
  const backing = store.first.bytes.buffer.byteLength;
  const strings = new Set([store.systemId, store.document?.declaration]);
  for (const { qname, local, uri } of store.first.names) strings.add(qname).add(local).add(uri);
  for (const attachment of new Set([context, ...store.attachments])) {
    if (attachment instanceof NamespaceScope) {
      for (const { prefix, uri } of attachment.all()) strings.add(prefix).add(uri);
      for (const value of Object.values(attachment.inherited.values)) strings.add(value);
    } else {
      footprint.binary += (attachment as Uint8Array).length;
      footprint.overhead += BLOCK_OVERHEAD;
    }
  }
  footprint.names = NAME_OVERHEAD * store.first.names.length + sizeOfStrings(strings);
  footprint.overhead += Math.max(0, backing - footprint.structure - footprint.content - footprint.binary);
  return footprint;
}
