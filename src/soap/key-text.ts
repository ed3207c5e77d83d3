import { concatBytes } from '../model/bytes.js';
import type { NamespaceScope } from '../model/context/scope.js';
import type { QName } from '../model/name.js';
import { encodeUtf8, putString } from '../store/utf8.js';
import { Token } from './key-token.js';
import { listsPrefixes, mayHoldName, nameIn, prefixesIn } from './value-names.js';

/** Changes whenever the same text could come to stand for another message, since keys outlive a release in a store. */
export const EDITION = 'payloadKey 1\n';
const ROOM = 1 << 15;
/** What a token's kind, its length, a namespace's number and two spaces can take. */
const HEAD_ROOM = 32;
/** Up to this many namespaces, a search beats a map. */
const FEW = 8;
/** From this length on, the platform's encoder and search beat a loop. */
const LONG = 160;

const enum Char {
  Space = 0x20,
  Zero = 0x30,
  Colon = 0x3a,
}

/** A default namespace, over the subtree in which it is in force. */
export interface DefaultNamespace {
  readonly uri: string;
  /** Whether any element there is in it, under whatever prefix. */
  hasElements: boolean;
}

/** Where a value stands. */
export interface Place {
  readonly scope: NamespaceScope;
  readonly defaultNamespace: DefaultNamespace;
}

/** All keys that fit are written here, one after another. No other code runs while one is. */
let room: Uint8Array | undefined;

/** Writes a number and a space, and returns the offset after them. */
function putNumber(bytes: Uint8Array, start: number, number: number): number {
  let at = start;
  if (number >= 100) at = putString(bytes, at, String(Math.floor(number / 100)));
  if (number >= 10) bytes[at++] = Char.Zero + (((number % 100) / 10) | 0);
  bytes[at] = Char.Zero + (number % 10);
  bytes[at + 1] = Char.Space;
  return at + 2;
}

/**
 * The text that is hashed, as UTF-8. A token is its kind, a length in UTF-16 units, a space and that many characters,
 * so the text can be read in only one way, and no value can pose as structure. An end token has its kind alone.
 */
export class KeyText {
  /** How many bytes have been written. Setting it back takes tokens back. */
  length = 0;
  #bytes: Uint8Array;
  /** A namespace is written once, at the end, so that a long one costs no more for being used often. */
  readonly #namespaces: string[] = [];
  #numbers: Map<string, number> | undefined = undefined;
  /** The offset of each place that is kept free for a token that may follow, and the tokens that did. */
  readonly #gaps: number[] = [];
  #fills: { gap: number; token: string }[] | undefined = undefined;
  /** The gaps that are kept for the default namespace of a value. */
  #defaults: { gap: number; namespace: DefaultNamespace }[] | undefined = undefined;

  constructor() {
    if (room === undefined) {
      room = new Uint8Array(ROOM);
      putString(room, 0, EDITION);
    }
    this.#bytes = room;
    this.length = EDITION.length;
  }

  /** Returns whether the text has a colon. */
  add(kind: Token, text: string): boolean {
    const bytes = this.#roomFor(text);
    bytes[this.length] = kind;
    return this.#put(bytes, putNumber(bytes, this.length + 1, text.length), text);
  }

  addName(kind: Token, uri: string, local: string): void {
    const number = this.#numberOf(uri);
    const bytes = this.#roomFor(local);
    bytes[this.length] = kind;
    const at = putNumber(bytes, this.length + 1, (number < 10 ? 2 : String(number).length + 1) + local.length);
    this.#put(bytes, putNumber(bytes, at, number), local);
  }

  endElement(): void {
    this.#roomFor('')[this.length++] = Token.End;
  }

  /** Keeps a place free for a token that may follow, and returns its number. */
  reserve(): number {
    return this.#gaps.push(this.length) - 1;
  }

  fill(gap: number, kind: Token, text: string): void {
    this.#fills ??= [];
    this.#fills.push({ gap, token: `${String.fromCharCode(kind)}${text.length} ${text}` });
  }

  /** Adds a value and every binding that could bear on its meaning. */
  value(value: string, { scope, defaultNamespace }: Place, isName: boolean, attribute?: QName): void {
    const name = isName ? nameIn(value, scope) : undefined;
    if (name !== undefined) {
      this.addName(Token.Name, name.uri, name.local);
      return;
    }
    const hasColon = this.add(Token.Value, value);
    const isList = attribute !== undefined && listsPrefixes(attribute);
    if (hasColon || isList) {
      for (const prefix of prefixesIn(value, isList)) {
        const uri = scope.resolve(prefix);
        if (uri) this.addName(Token.Binding, uri, prefix);
      }
    }
    const { uri, hasElements } = defaultNamespace;
    if (uri === '' || (!isName && hasElements) || !mayHoldName(value)) return;
    if (isName) {
      this.addName(Token.Binding, uri, '');
    } else {
      this.#defaults ??= [];
      this.#defaults.push({ gap: this.reserve(), namespace: defaultNamespace });
    }
  }

  /** The bytes are valid until the next text is begun. */
  finish(): Uint8Array {
    // A default namespace that elements are in is the sender's way to write their names, and the key is blind to that.
    // Any other can be there only for the sake of values.
    for (const { gap, namespace } of this.#defaults ?? []) {
      if (!namespace.hasElements) this.fill(gap, Token.Binding, `${this.#numberOf(namespace.uri)} `);
    }
    for (const uri of this.#namespaces) this.add(Token.Namespace, uri);
    const bytes = this.#bytes.subarray(0, this.length);
    if (this.#fills === undefined) return bytes;
    let done = 0;
    const pieces = this.#fills
      .sort((a, b) => a.gap - b.gap)
      .flatMap(({ gap, token }) => {
        const before = bytes.subarray(done, this.#gaps[gap]);
        done = this.#gaps[gap];
        return [before, encodeUtf8(token)];
      });
    return concatBytes([...pieces, bytes.subarray(done)]);
  }

  #roomFor(text: string): Uint8Array {
    const needed = this.length + HEAD_ROOM + 3 * text.length;
    if (needed > this.#bytes.length) {
      const larger = new Uint8Array(needed + this.length);
      larger.set(this.#bytes.subarray(0, this.length));
      this.#bytes = larger;
    }
    return this.#bytes;
  }

  /** Returns whether the text has a colon. */
  #put(bytes: Uint8Array, start: number, text: string): boolean {
    const { length } = text;
    if (length < LONG) {
      let all = 0;
      let hasColon = false;
      for (let i = 0; i < length; i++) {
        const code = text.charCodeAt(i);
        bytes[start + i] = code;
        all |= code;
        if (code === Char.Colon) hasColon = true;
      }
      this.length = start + length;
      if (all < 0x80) return hasColon;
    }
    this.length = putString(bytes, start, text);
    return text.includes(':');
  }

  #numberOf(uri: string): number {
    const namespaces = this.#namespaces;
    if (namespaces.length > FEW) {
      this.#numbers ??= new Map(namespaces.map((known, number) => [known, number]));
      if (!this.#numbers.has(uri)) this.#numbers.set(uri, namespaces.push(uri) - 1);
      return this.#numbers.get(uri) as number;
    }
    for (let i = namespaces.length - 1; i >= 0; i--) if (namespaces[i] === uri) return i;
    return namespaces.push(uri) - 1;
  }
}
