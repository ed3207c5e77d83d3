import { type Attributes, toAttributes } from '../../model/attributes.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import type { QName } from '../../model/name.js';
import { warnOfUnknownOptions } from '../../model/options.js';
import { type Receiver, TextFlags } from '../../model/receiver.js';
import { oneOf } from '../errors.js';
import type { ProxyReceiver } from '../proxy-receiver.js';
import { rewriteValues } from './attribute-values.js';
import { joinText, type Piece, TextRunFilter } from './text-run-filter.js';

/** Options of `normalizeUnicode`. */
export interface NormalizeUnicodeOptions {
  /** `'NFC'` by default. */
  form?: 'NFC' | 'NFD' | 'NFKC' | 'NFKD';
}

function textOf(pieces: readonly Piece[]): string {
  return pieces.map(({ value }) => value).join('');
}

class UnicodeNormalizer extends TextRunFilter {
  readonly #form: string;

  constructor(next: Receiver, form: string) {
    super(next, form);
    this.#form = form;
  }

  override startElement(name: QName, attributes: Attributes, scope: NamespaceScope): void {
    const normalized = rewriteValues(toAttributes(attributes), (text) => [text.normalize(this.#form)]);
    super.startElement(name, normalized, scope);
  }

  protected rewrite(run: readonly Piece[]): readonly Piece[] {
    const pieces = joinText(run).map((piece) => this.#normalize(piece));
    if (pieces.length < 2 || pieces.some(({ flags }) => flags & TextFlags.DISABLE_ESCAPING)) return pieces;
    // A letter and its accent may lie on two sides of the edge of a CDATA section, which must then go.
    const text = textOf(pieces);
    const value = text.normalize(this.#form);
    return value === text ? pieces : [{ ...pieces[0], value, flags: 0 }];
  }

  /** Normalizing can make `<` or `&` of other characters, so it must never touch text that will not be escaped. */
  #normalize(piece: Piece): Piece {
    if (piece.flags & TextFlags.DISABLE_ESCAPING) return piece;
    const value = piece.value.normalize(this.#form);
    return value === piece.value ? piece : { ...piece, value, flags: piece.flags & ~TextFlags.NOTHING_TO_ESCAPE };
  }
}

/** Puts text and attribute values into a Unicode normalization form. Names and comments stay as they are. */
export function normalizeUnicode(
  next: Receiver,
  options: NormalizeUnicodeOptions | NormalizeUnicodeOptions['form'] = {},
): ProxyReceiver {
  warnOfUnknownOptions('normalizeUnicode', options, { form: true });
  const { form = 'NFC' } = typeof options === 'string' ? { form: options } : options;
  return new UnicodeNormalizer(next, oneOf('form', form, ['NFC', 'NFD', 'NFKC', 'NFKD']));
}
