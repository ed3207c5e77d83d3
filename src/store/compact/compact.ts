import { wholeStoreOf } from '../format/copy.js';
import { Block, Extent, isBinary, type Range, Span, Store, wholeOf } from '../store.js';
import { MAX_EXPANDED_STRUCTURE, pack } from './packing.js';

/** Whether a block may be stored in so few bytes. Each element that it leaves open costs a reader an object. */
export function mayBePacked({ contentStart, spans }: Block, packedLength: number): boolean {
  return contentStart <= MAX_EXPANDED_STRUCTURE && spans.length <= packedLength;
}

/** The same bytes with nothing else behind them, such as a slab or a whole stored form. */
function ownBytes(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}

function compactBlock(block: Block): Block {
  const twin = block.twin(block.names);
  const packed = block.isPacked ? undefined : pack(block.stored);
  twin.stored = packed !== undefined && mayBePacked(block, packed.length) ? packed : ownBytes(block.stored);
  return twin;
}

function compactAttachment(value: unknown): unknown {
  if (!isBinary(value)) return value;
  return compactBlock(value instanceof Block ? value : Block.of(value as Uint8Array));
}

/** The same events in a store whose blocks and binary content are compressed. */
export function compactRange(source: Range): Range {
  if (source.extent === Extent.Whole && source.store.isCompact) return source;
  const { store, context } = wholeStoreOf(source);
  const twins = new Map<Block | undefined, Block>();
  for (let block: Block | undefined = store.first; block !== undefined; block = block.next) {
    twins.set(block, compactBlock(block));
  }
  for (const [block, twin] of twins as Map<Block, Block>) {
    twin.next = twins.get(block.next);
    if (block.spans.length === 0) continue;
    twin.spans = block.spans.map((span) => Object.assign(new Span(0), span, { block: twins.get(span.block) }));
  }
  const first = twins.get(store.first) as Block;
  const compact = Object.assign(new Store(first), store, { first, isCompact: true });
  if (store.attachments.length > 0) compact.attachments = store.attachments.map(compactAttachment);
  return wholeOf(compact, context);
}
