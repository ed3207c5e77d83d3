import type { OutputScope } from '../events/output-scope.js';
import type { QName } from '../model/name.js';
import { mayHoldName, nameIn, prefixesIn, uriOf } from './value-names.js';

/** Changes whenever the same text could come to stand for another message, since keys outlive a release in a store. */
const EDITION = 'payloadKey 1\n';

/** What a token stands for. */
export const enum Token {
  Element = '<',
  End = '>',
  Attribute = '@',
  /** A value as written. The bindings that it may depend on follow it. */
  Value = '"',
  /** A value that is known to be a name, resolved. */
  Name = 'Q',
  Binding = ':',
  /** The next value is written without escaping. */
  Markup = '%',
  SkippedEntity = '&',
  Instruction = '?',
  Doctype = '!',
  Inherited = '^',
  Namespace = '#',
}

/** A default namespace, over the subtree in which it is in force. */
export interface DefaultNamespace {
  readonly uri: string;
  /** Whether any element there is in it, under whatever prefix. */
  hasElements: boolean;
}

function tokenOf(kind: Token, text: string): string {
  return `${kind}${text.length} ${text}`;
}

/**
 * The text that is hashed. A token is its kind, a length and that many characters, so the text can be read in only one
 * way, and no value can pose as structure. An end token has its kind alone.
 */
export class KeyText {
  readonly #bindings: OutputScope;
  readonly #tokens: string[] = [];
  /** A namespace is written once, at the end, so that a long one costs no more for being used often. */
  readonly #namespaces = new Map<string, number>();
  /** The tokens that are kept free for the default namespace of a value. */
  readonly #defaults: { index: number; namespace: DefaultNamespace }[] = [];

  /** The caller keeps `bindings` at the element whose values it adds. */
  constructor(bindings: OutputScope) {
    this.#bindings = bindings;
  }

  /** The index of the next token. */
  get length(): number {
    return this.#tokens.length;
  }

  add(kind: Token, text: string): void {
    this.#tokens.push(tokenOf(kind, text));
  }

  /** Keeps a place free for a token that may follow, and returns its index. */
  reserve(): number {
    return this.#tokens.push('') - 1;
  }

  fill(index: number, kind: Token, text: string): void {
    this.#tokens[index] = tokenOf(kind, text);
  }

  /** Takes the last token back. */
  dropLast(): void {
    this.#tokens.pop();
  }

  element(name: QName): void {
    this.add(Token.Element, this.#expand(name.uri, name.local));
  }

  endElement(): void {
    this.#tokens.push(Token.End);
  }

  attribute(name: QName, value: string, defaultNamespace: DefaultNamespace, isName: boolean): void {
    this.add(Token.Attribute, this.#expand(name.uri, name.local));
    this.value(value, defaultNamespace, isName, name);
  }

  /** Adds a value and every binding that could bear on its meaning. */
  value(value: string, defaultNamespace: DefaultNamespace, isName: boolean, attribute?: QName): void {
    const name = isName ? nameIn(value, this.#bindings) : undefined;
    if (name !== undefined) {
      this.add(Token.Name, this.#expand(name.uri, name.local));
      return;
    }
    this.add(Token.Value, value);
    for (const prefix of prefixesIn(value, attribute)) {
      const uri = uriOf(prefix, this.#bindings);
      if (uri !== '') this.add(Token.Binding, this.#expand(uri, prefix));
    }
    const { uri, hasElements } = defaultNamespace;
    if (uri === '' || (!isName && hasElements) || !mayHoldName(value)) return;
    if (isName) this.add(Token.Binding, this.#expand(uri, ''));
    else this.#defaults.push({ index: this.reserve(), namespace: defaultNamespace });
  }

  finish(): string {
    // A default namespace that elements are in is the sender's way to write their names, and the key is blind to that.
    // Any other can be there only for the sake of values.
    for (const { index, namespace } of this.#defaults) {
      if (!namespace.hasElements) this.fill(index, Token.Binding, this.#expand(namespace.uri, ''));
    }
    for (const uri of this.#namespaces.keys()) this.add(Token.Namespace, uri);
    return EDITION + this.#tokens.join('');
  }

  #expand(uri: string, local: string): string {
    let number = this.#namespaces.get(uri);
    if (number === undefined) {
      number = this.#namespaces.size;
      this.#namespaces.set(uri, number);
    }
    return `${number} ${local}`;
  }
}
