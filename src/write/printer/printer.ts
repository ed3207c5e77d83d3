import type { QName } from '../../model/name.js';
import { byteOffsetOf, decodeTrusted } from '../../store/content.js';
import type { Cursor } from '../../store/format/cursor.js';
import type { Block } from '../../store/store.js';
import { putString } from '../../store/utf8.js';
import { instantiate, memoryFor, onFirstUse } from '../../wasm/instantiate.js';
import { declarationText } from '../escape.js';
import { Address, Room, Status } from './layout.js';
import { WASM } from './wasm.generated.js';

interface Exports {
  readonly out: WebAssembly.Global;
  readonly isAscii: WebAssembly.Global;
  begin(selfClose: boolean): void;
  beginPiece(): void;
  useStructure(start: number): void;
  useContent(start: number, end: number): void;
  print(): Status;
}

/** Turns records straight into XML text, with no string for each event. No caller's code runs while it works. */
class Printer {
  readonly #exports: Exports;
  readonly #bytes: Uint8Array;
  readonly #words: Int32Array;
  /** The names whose spellings the memory holds, which marks on one buffer share. */
  #names: readonly QName[] = [];
  #spelledIds = 0;
  #spellingsEnd: number = Address.Spellings;
  #areNamesAscii = true;
  #loadedSerial = -1;

  constructor() {
    const memory = memoryFor(Address.End);
    this.#bytes = new Uint8Array(memory.buffer);
    this.#words = new Int32Array(memory.buffer);
    this.#exports = instantiate<Exports>(WASM, memory, { spell: (id) => Number(this.#spell(id)) });
  }

  print(cursor: Cursor, selfClose: boolean): string[] | undefined {
    const exports = this.#exports;
    const pieces: string[] = [];
    let { block } = cursor;
    if (block.names.length > Room.Names) return undefined;
    if (block.names !== this.#names) this.#useNames(block.names);
    exports.begin(selfClose);
    exports.beginPiece();
    for (let isLoaded = this.#load(block, cursor.offset, cursor.char); isLoaded; ) {
      const status = exports.print();
      if (status === Status.GaveUp) break;
      if (status === Status.BlockIsOver) {
        block = block.next as Block;
        isLoaded = this.#load(block, 0, 0);
        continue;
      }
      pieces.push(
        decodeTrusted(this.#bytes, Address.Output, exports.out.value, this.#areNamesAscii && exports.isAscii.value),
      );
      if (status === Status.Done) return pieces;
      exports.beginPiece();
    }
    return undefined;
  }

  #load(block: Block, offset: number, char: number): boolean {
    const { bytes, names, serial } = block;
    if (bytes.length > Room.Block || names !== this.#names) return false;
    if (serial !== this.#loadedSerial) this.#bytes.set(bytes, Address.Block);
    this.#loadedSerial = serial;
    this.#exports.useStructure(Address.Block + offset);
    this.#exports.useContent(Address.Block + byteOffsetOf(block, char), Address.Block + bytes.length);
    return true;
  }

  #useNames(names: readonly QName[]): void {
    this.#bytes.fill(0, Address.Names, Address.Names + 8 * this.#spelledIds);
    this.#names = names;
    this.#spelledIds = 0;
    this.#spellingsEnd = Address.Spellings;
    this.#areNamesAscii = true;
  }

  #spell(id: number): boolean {
    const name = this.#names[id];
    const text = name.local === '' ? declarationText(name, '1.0') : name.qname;
    const start = this.#spellingsEnd;
    if (3 * text.length > Math.min(Room.NameLength, Address.Spellings + Room.Spellings - start)) return false;
    this.#spellingsEnd = putString(this.#bytes, start, text);
    this.#words[(Address.Names >> 2) + 2 * id] = start;
    this.#words[(Address.Names >> 2) + 2 * id + 1] = this.#spellingsEnd - start;
    this.#spelledIds = Math.max(this.#spelledIds, id + 1);
    this.#areNamesAscii &&= this.#spellingsEnd - start === text.length;
    return true;
  }
}

const printer = onFirstUse(() => new Printer());

/**
 * At a start tag of XML 1.0: the element's content as `Serializer` would write it, in pieces. It gives `undefined`
 * without WebAssembly, and for rare content such as bytes, skipped entities or a very long value.
 */
export function printContent(cursor: Cursor, selfClose: boolean): string[] | undefined {
  return printer()?.print(cursor, selfClose);
}
