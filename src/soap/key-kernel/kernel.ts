import { NO_ATTRIBUTES } from '../../model/attributes.js';
import { NamespaceScope } from '../../model/context/scope.js';
import { makeName, type QName, XML_NAMESPACE } from '../../model/name.js';
import { contentOf } from '../../store/content.js';
import { declarationOf } from '../../store/names.js';
import type { Block, Range } from '../../store/store.js';
import { putString } from '../../store/utf8.js';
import { instantiate, memoryFor, onFirstUse } from '../../wasm/instantiate.js';
import { EDITION } from '../key-text.js';
import { attributeHoldsName, elementHoldsName, listsPrefixes } from '../value-names.js';
import { ENVELOPE_NAMESPACES, versionOf } from '../version.js';
import { Address, Name, Room, Trait, Word } from './layout.js';
import { WASM } from './wasm.generated.js';

/** `read` and `finish` give 0 if the kernel has given up. */
interface Exports {
  begin(out: number, noDefault: number, xml: number): void;
  read(contentStart: number, end: number, isAscii: boolean): number;
  /** Gives the end of the output. */
  finish(): number;
  forgetNamespaces(): void;
}

/** The address of a name that the kernel does not take. */
const REFUSED = 0;
const MAX_WORD = 1024;
/** The most that one name adds to the spellings. */
const NAME_ROOM = Name.Size + 2 * (Word.Bytes + MAX_WORD);
const NOT_ASCII = /[\u0080-\uFFFF]/;

function traitsOf(name: QName): number {
  return (
    (name.local === 'Envelope' && versionOf(name.uri) !== undefined ? Trait.Envelope : 0) |
    (name.local === 'Header' ? Trait.Header : 0) |
    (name.local === 'Body' ? Trait.Body : 0) |
    (elementHoldsName(name, NO_ATTRIBUTES, NamespaceScope.EMPTY) ? Trait.ElementHoldsName : 0) |
    (attributeHoldsName(name, name) ? Trait.AttributeHoldsName : 0) |
    (listsPrefixes(name) ? Trait.ListsPrefixes : 0)
  );
}

/** Whether an attribute's meaning takes more than its traits: it bears on white space, or depends on its element. */
function needsContext(name: QName): boolean {
  if (name.uri === XML_NAMESPACE) return name.local === 'space';
  return attributeHoldsName(name, name) !== attributeHoldsName(name, makeName('any', ENVELOPE_NAMESPACES['1.2']));
}

function isWord(text: string): boolean {
  return text.length <= MAX_WORD && !NOT_ASCII.test(text);
}

function isSmall(first: Block): boolean {
  let size = 0;
  for (let block: Block | undefined = first; block !== undefined && size <= Room.Message; block = block.next) {
    size += block.size;
  }
  return size <= Room.Message;
}

/** Turns records straight into the text that is hashed, with no string for each event. */
class KeyKernel {
  readonly #exports: Exports;
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  /** Where each name and word is spelt. Buffers share their names, so this outlasts a message. */
  #names = new WeakMap<QName, number>();
  readonly #words = new Map<string, number>();
  #spellingsEnd: number = Address.Spellings;
  /** The two declarations that are in force outside every document. */
  #noDefault = REFUSED;
  #xml = REFUSED;

  constructor() {
    const memory = memoryFor(Address.End);
    this.#bytes = new Uint8Array(memory.buffer);
    this.#view = new DataView(memory.buffer);
    this.#exports = instantiate<Exports>(WASM, memory);
    putString(this.#bytes, Address.Output, EDITION);
    this.#startSpellings();
  }

  textOf(first: Block): Uint8Array | undefined {
    if (this.#isFull) this.#startSpellings();
    this.#exports.begin(Address.Output + EDITION.length, this.#noDefault, this.#xml);
    try {
      if (!this.#readAll(first)) return undefined;
      const end = this.#exports.finish();
      return end === 0 ? undefined : this.#bytes.subarray(Address.Output, end);
    } finally {
      this.#exports.forgetNamespaces();
    }
  }

  get #isFull(): boolean {
    return this.#spellingsEnd + NAME_ROOM > Address.Spellings + Room.Spellings;
  }

  #readAll(first: Block): boolean {
    let names: readonly QName[] | undefined;
    for (let block: Block | undefined = first; block !== undefined; block = block.next) {
      if ((block.names !== names && !this.#useNames(block.names)) || !this.#read(block)) return false;
      names = block.names;
    }
    return true;
  }

  #read(block: Block): boolean {
    const start = Address.Block + block.contentStart;
    const end = Address.Block + block.size;
    const isAscii = block.chars === end - start;
    this.#bytes.set(block.bytes, Address.Block);
    // Stored content is checked only as it is decoded, so the kernel gets what the decoder made of it.
    if (!isAscii && putString(this.#bytes, start, contentOf(block, block.chars)) !== end) return false;
    return this.#exports.read(start, end, isAscii) !== 0;
  }

  #useNames(names: readonly QName[]): boolean {
    if (names.length > Room.Names) return false;
    for (let id = 0; id < names.length; id++) {
      const address = this.#names.get(names[id]) ?? this.#addName(names[id]);
      if (address === REFUSED) return false;
      this.#view.setInt32(Address.Names + 4 * id, address, true);
    }
    return true;
  }

  #startSpellings(): void {
    this.#names = new WeakMap();
    this.#words.clear();
    this.#spellingsEnd = Address.Spellings;
    this.#noDefault = this.#addName(declarationOf('', '').name);
    this.#xml = this.#addName(declarationOf('xml', XML_NAMESPACE).name);
  }

  #addName(name: QName): number {
    const local = name.local === '' ? name.prefix : name.local;
    if (this.#isFull || !isWord(local) || !isWord(name.uri) || needsContext(name)) return REFUSED;
    const address = this.#spellingsEnd;
    this.#spellingsEnd += Name.Size;
    this.#view.setInt32(address + Name.Traits, traitsOf(name), true);
    this.#view.setInt32(address + Name.Namespace, this.#wordOf(name.uri), true);
    this.#view.setInt32(address + Name.Local, this.#wordOf(local), true);
    this.#names.set(name, address);
    return address;
  }

  #wordOf(text: string): number {
    const known = this.#words.get(text);
    if (known !== undefined) return known;
    const address = this.#spellingsEnd;
    this.#view.setInt32(address + Word.Length, text.length, true);
    this.#view.setInt32(address + Word.Number, 0, true);
    this.#spellingsEnd = putString(this.#bytes, address + Word.Bytes, text);
    this.#words.set(text, address);
    return address;
  }
}

const kernel = onFirstUse(() => new KeyKernel());

/**
 * The text that `KeyReader` would write for a small document that is a sound envelope, valid until the next call. It
 * gives `undefined` for anything else, for rare content such as text among indented elements, and without WebAssembly.
 */
export function keyTextByKernel({ document, context, block }: Range): Uint8Array | undefined {
  if (document === undefined || context !== NamespaceScope.EMPTY || !isSmall(block)) return undefined;
  return kernel()?.textOf(block);
}
