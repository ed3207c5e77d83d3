import type { StreamBuffer } from '../buffer/stream-buffer.js';
import { isQName, trimSpace } from '../model/chars.js';
import { makeName, type QName } from '../model/name.js';
import { versionOf } from './version.js';

/** A SOAP Fault, in one shape for both versions. A part that the sender left out is `undefined` or an empty list. */
export interface Fault {
  /** `faultcode` or `Code/Value`, resolved. One that cannot be resolved has the `uri` `''`, and its text in `qname`. */
  readonly code: QName | undefined;
  /** The value of each `Subcode`, outermost first. */
  readonly subcodes: readonly QName[];
  /** `faultstring`, or the first `Reason/Text`. */
  readonly reason: string | undefined;
  /** The reason in every language that was sent. */
  readonly reasons: readonly { readonly lang: string | undefined; readonly text: string }[];
  /** `faultactor` or `Node`: who failed. */
  readonly node: string | undefined;
  /** `Role`: in which role it was acting. */
  readonly role: string | undefined;
  /** A mark on the `detail` or `Detail` element. */
  readonly detail: StreamBuffer | undefined;
}

function trimmedText(element: StreamBuffer | undefined): string | undefined {
  return element && trimSpace(element.text);
}

function readCode(element: StreamBuffer | undefined): QName | undefined {
  const text = trimmedText(element);
  if (element === undefined || !text) return undefined;
  if (!isQName(text)) return Object.freeze({ uri: '', local: text, prefix: '', qname: text });
  const reader = element.reader();
  reader.next();
  return reader.scope.resolveQName(text) ?? makeName(text, '');
}

function readSubcodes(code: StreamBuffer | undefined): QName[] {
  const subcodes: QName[] = [];
  for (let level = code?.first('Subcode'); level !== undefined; level = level.first('Subcode')) {
    const subcode = readCode(level.first('Value'));
    if (subcode !== undefined) subcodes.push(subcode);
  }
  return subcodes;
}

function readReasons(parts: readonly StreamBuffer[]): Fault['reasons'] {
  const texts = parts.flatMap((part) => (part.name?.local === 'Reason' ? part.select('Text') : part));
  return (texts.length > 0 ? texts : parts).map((element) =>
    Object.freeze({ lang: element.attribute('xml:lang') ?? element.inheritedAttributes.lang, text: element.text }),
  );
}

/**
 * Real servers put a Fault's parts in the wrong namespace, or use one version's names in the other's envelope. But SOAP
 * 1.1 also allows extensions there, in namespaces of their own and under any name. So the likeliest part wins.
 */
class Parts {
  readonly #children: StreamBuffer[];
  readonly #isVersion11: boolean;

  constructor(fault: StreamBuffer) {
    this.#children = fault.select('*');
    this.#isVersion11 = versionOf((fault.name as QName).uri) === '1.1';
  }

  /** `strayUri` is the one foreign namespace in which the part may be. By default it may be in any, as a last resort. */
  find(in11: string | undefined, in12: string, strayUri?: string): StreamBuffer[] {
    const [own, other] = this.#isVersion11 ? [in11, in12] : [in12, in11];
    const isSoap = ({ uri }: QName): boolean => uri === '' || versionOf(uri) !== undefined;
    const mayStray = ({ uri }: QName): boolean => !this.#isVersion11 || (strayUri ?? uri) === uri;
    const tests: ((name: QName) => boolean)[] = [
      (name) => name.local === own && isSoap(name),
      (name) => name.local === other && isSoap(name),
      // A default namespace may have been meant for the content alone.
      (name) => name.local === own && (name.prefix === '' || mayStray(name)),
      (name) => name.local === other && mayStray(name),
    ];
    for (const test of tests) {
      const found = this.#children.filter((child) => test(child.name as QName));
      if (found.length > 0) return found;
    }
    return [];
  }
}

/** Reads a Fault element. */
export function readFault(fault: StreamBuffer): Fault {
  const parts = new Parts(fault);
  const code = parts.find('faultcode', 'Code').at(0);
  const reasonParts = parts.find('faultstring', 'Reason');
  const reasons = readReasons(reasonParts);
  // An optional part in a foreign namespace is an extension, unless the sender put the required ones there too.
  const strayUri = (code ?? reasonParts.at(0))?.name?.uri ?? '';
  const isNested = code?.name?.local === 'Code';
  return Object.freeze({
    code: readCode(isNested ? code.first('Value') : code),
    subcodes: Object.freeze(readSubcodes(isNested ? code : undefined)),
    reason: reasons.at(0)?.text,
    reasons: Object.freeze(reasons),
    node: trimmedText(parts.find('faultactor', 'Node', strayUri).at(0)),
    role: trimmedText(parts.find(undefined, 'Role', strayUri).at(0)),
    detail: parts.find('detail', 'Detail', strayUri).at(0),
  });
}
