import { type Attributes, toAttributes } from '../../model/attributes.js';
import { isXmlChar, NC_NAME } from '../../model/chars.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import { clip } from '../../model/error.js';
import type { QName } from '../../model/name.js';
import { warnOfUnknownOptions } from '../../model/options.js';
import { type Receiver, TextFlags } from '../../model/receiver.js';
import { PREDEFINED_ENTITIES } from '../../model/written-names.js';
import { ProxyReceiver } from '../proxy-receiver.js';
import { rewriteValues, type ValuePart } from './attribute-values.js';

/** Options of `mapCharacters`. */
export interface MapCharactersOptions {
  /** From one character to what is written in its place. */
  map: Readonly<Record<string, string>> | ReadonlyMap<string, string>;
  /** With `true` the replacements are plain text. By default they are markup, such as `&nbsp;`, as in XSLT. */
  escape?: boolean;
}

const REFERENCE = new RegExp(`(&(?:#[0-9]+|#x[0-9A-Fa-f]+|${NC_NAME});)`, 'u');

function meaningOf(reference: string): ValuePart {
  if (reference[1] !== '#') return PREDEFINED_ENTITIES.get(reference.slice(1, -1)) ?? { reference };
  const code = Number(`0${reference.slice(2, -1)}`);
  return isXmlChar(code, '1.1') ? String.fromCodePoint(code) : reference;
}

class CharacterMap {
  readonly #replacements: ReadonlyMap<string, string>;
  readonly #isMarkup: boolean;
  /** Splitting by it leaves the mapped characters at the odd indexes. */
  readonly #mapped: RegExp;

  constructor({ map, escape: isEscaped }: MapCharactersOptions) {
    this.#replacements = new Map(Symbol.iterator in map ? map : Object.entries(map));
    this.#isMarkup = !isEscaped;
    let characters = '';
    for (const [char, replacement] of this.#replacements) {
      if (typeof char !== 'string' || [...char].length !== 1 || typeof replacement !== 'string') {
        throw new TypeError(`A character map goes from one character to a string; "${clip(String(char))}" does not`);
      }
      characters += `\\u{${char.codePointAt(0)?.toString(16)}}`;
    }
    this.#mapped = new RegExp(`([${characters}])`, 'u');
  }

  writeText(value: string, flags: number, next: Receiver): void {
    const parts = this.#replace(value);
    if (parts.length === 1) next.text?.(value, flags);
    else if (!this.#isMarkup) next.text?.(parts.join(''), flags & TextFlags.CDATA);
    else {
      for (const [i, part] of parts.entries()) {
        if (part !== '') next.text?.(part, i % 2 === 1 ? TextFlags.DISABLE_ESCAPING : 0);
      }
    }
  }

  /** An attribute can hold no markup but references, so the rest of a replacement is text there. */
  valueParts(value: string): ValuePart[] {
    return this.#replace(value).flatMap((part, i) => {
      if (i % 2 === 0 || !this.#isMarkup) return part;
      return part.split(REFERENCE).map((piece, j) => (j % 2 === 1 ? meaningOf(piece) : piece));
    });
  }

  /** Whether text with these flags is mapped. Markup cannot go into a CDATA section. */
  appliesTo(flags: number): boolean {
    return (flags & (TextFlags.DISABLE_ESCAPING | (this.#isMarkup ? TextFlags.CDATA : 0))) === 0;
  }

  #replace(value: string): string[] {
    return value.split(this.#mapped).map((part, i) => (i % 2 === 1 ? (this.#replacements.get(part) as string) : part));
  }
}

class CharacterMapper extends ProxyReceiver {
  readonly #map: CharacterMap;

  constructor(next: Receiver, map: CharacterMap) {
    super(next, map);
    this.#map = map;
  }

  override startElement(name: QName, attributes: Attributes, scope: NamespaceScope): void {
    const mapped = rewriteValues(toAttributes(attributes), (text) => this.#map.valueParts(text));
    super.startElement(name, mapped, scope);
  }

  override text(value: string, flags = 0): void {
    if (this.#map.appliesTo(flags)) this.#map.writeText(value, flags, this.next);
    else super.text(value, flags);
  }
}

/** Replaces characters in text and attribute values, as `xsl:character-map` does. */
export function mapCharacters(next: Receiver, options: MapCharactersOptions): ProxyReceiver {
  warnOfUnknownOptions('mapCharacters', options, { map: true, escape: true });
  if (typeof options?.map !== 'object' || options.map === null) {
    throw new TypeError('mapCharacters needs map: a record or Map from characters to their replacements');
  }
  return new CharacterMapper(next, new CharacterMap(options));
}
