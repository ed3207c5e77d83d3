import type { Attributes } from '../../model/attributes.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import type { QName } from '../../model/name.js';
import { warnOfUnknownOptions } from '../../model/options.js';
import { type Receiver, TextFlags } from '../../model/receiver.js';
import { type NameTest, passes } from '../../path/syntax.js';
import type { ProxyReceiver } from '../proxy-receiver.js';
import { type NameTests, parseNameTests } from './name-tests.js';
import { joinText, type Piece, TextRunFilter } from './text-run-filter.js';

/** Options of `cdataElements`. */
export interface CdataElementsOptions {
  /** The elements whose own text is written as CDATA. A bare name has no namespace. */
  elements: NameTests;
  /** Binds the prefixes that the name tests use. */
  namespaces?: Readonly<Record<string, string>>;
}

function asCdata(piece: Piece): Piece {
  return piece.flags & TextFlags.DISABLE_ESCAPING ? piece : { ...piece, flags: TextFlags.CDATA };
}

class CdataMarker extends TextRunFilter {
  readonly #tests: readonly NameTest[];
  readonly #isChosen: boolean[] = [];

  constructor(next: Receiver, tests: readonly NameTest[]) {
    super(next, tests);
    this.#tests = tests;
  }

  override startElement(name: QName, attributes: Attributes, scope: NamespaceScope): void {
    super.startElement(name, attributes, scope);
    this.#isChosen.push(this.#tests.some((test) => passes(test, name)));
  }

  override endElement(name: QName): void {
    super.endElement(name);
    this.#isChosen.pop();
  }

  protected rewrite(run: readonly Piece[]): readonly Piece[] {
    return this.#isChosen.at(-1) ? joinText(run.map(asCdata)).filter(({ value }) => value !== '') : run;
  }
}

/** Marks the text children of the chosen elements as CDATA, as `cdata-section-elements` does in XSLT. */
export function cdataElements(next: Receiver, options: CdataElementsOptions): ProxyReceiver {
  warnOfUnknownOptions('cdataElements', options, { elements: true, namespaces: true });
  if (options?.elements === undefined) throw new TypeError('cdataElements needs elements: a list of name tests');
  return new CdataMarker(next, parseNameTests(options.elements, options.namespaces));
}
