import { NO_ATTRIBUTES } from '../../model/attributes.js';
import type { Receiver } from '../../model/receiver.js';
import type { Cursor } from './cursor.js';
import { Op, TagAt } from './opcodes.js';
import { bareName, INDENTS, narrowCount, narrowName } from './records.js';

/**
 * Delivers plain tags and short text with the position in locals, and stops at the first record that needs the
 * cursor. It repeats a part of `Cursor.next` because that makes a replay markedly faster.
 */
function deliverCommonRecords(cursor: Cursor, receiver: Receiver): void {
  const { bytes, names, open, attributes, inner } = cursor;
  const wantsText = receiver.text !== undefined;
  const floor = Math.max(cursor.frameDepth, 1);
  let { offset, char, depth } = cursor;
  let content = '';
  for (;;) {
    const op = bytes[offset];
    if (op < Op.IndentSpaces) {
      if (wantsText) {
        if (char + op > content.length) content = cursor.content(char + op);
        receiver.text?.(content.substring(char, char + op), 0);
      }
      char += op;
      offset++;
    } else if (op < Op.StartBare) {
      receiver.text?.(INDENTS[op - Op.IndentSpaces], 0);
      offset++;
    } else if (op < Op.StartNarrow) {
      const name = names[bareName(op, bytes[offset + TagAt.NameLow])];
      open[depth++] = name;
      offset += TagAt.Fields;
      receiver.startElement?.(name, NO_ATTRIBUTES, inner);
    } else if (op < Op.End) {
      const name = names[narrowName(op, bytes[offset + TagAt.NameLow])];
      const count = narrowCount(op);
      open[depth++] = name;
      attributes.point(count, offset + TagAt.Fields, 1, char, undefined);
      offset += TagAt.Fields + 2 * count;
      char += bytes[offset - 1];
      receiver.startElement?.(name, attributes, inner);
    } else if (op <= Op.EndEmpty && depth > floor) {
      depth--;
      offset++;
      receiver.endElement?.(open[depth]);
    } else {
      break;
    }
  }
  cursor.offset = offset;
  cursor.char = char;
  cursor.depth = depth;
}

/**
 * An engine inlines a receiver's methods into a loop only while that loop has met one kind of receiver. So the build
 * fills this list with copies of the function, and each kind that is used much gets one, while they last. The
 * benchmark's job `many` needs it.
 */
const spareCopies: (typeof deliverCommonRecords)[] = [];
/** In bytes of structure, which are about two for each event. */
const MUCH_USE = 1 << 17;
const MAX_KINDS = 1021;

/** The fused loop, for one kind of receiver. */
export class CommonRecords {
  #loop = deliverCommonRecords;
  #use = 0;

  deliver(cursor: Cursor, receiver: Receiver): void {
    const { offset } = cursor;
    this.#loop(cursor, receiver);
    if (this.#use >= MUCH_USE) return;
    this.#use += cursor.offset - offset;
    if (this.#use >= MUCH_USE) this.#loop = spareCopies.pop() ?? deliverCommonRecords;
  }
}

interface Kinds<Key> {
  get(key: Key): CommonRecords | undefined;
  set(key: Key, kind: CommonRecords): void;
}

const byClass: Kinds<object> = new WeakMap();
const bySource: Kinds<number> = new Map();

function kindIn<Key>(kinds: Kinds<Key>, key: Key): CommonRecords {
  let kind = kinds.get(key);
  if (kind === undefined) {
    kind = new CommonRecords();
    kinds.set(key, kind);
  }
  return kind;
}

/** Any copy is right for any receiver, so a rough likeness will do to tell their kinds. */
export function commonRecordsFor(receiver: Receiver): CommonRecords {
  const maker = receiver.constructor;
  if (typeof maker === 'function' && maker !== Object) return kindIn(byClass, maker);
  // An object literal has new methods each time that it is made, but their source stays the same.
  const method = receiver.startElement ?? receiver.text;
  return kindIn(
    bySource,
    typeof method === 'function' ? Function.prototype.toString.call(method).length % MAX_KINDS : 0,
  );
}
