import { checkChars, isName, isNcName, type XmlVersion } from '../../model/chars.js';
import { Base, InheritedAttributes } from '../../model/context/inherited.js';
import { ContextInterner } from '../../model/context/interner.js';
import { Layer } from '../../model/context/layer.js';
import { NamespaceScope } from '../../model/context/scope.js';
import { bindingFault, checkName, dependsOnNamespaces, isUnsplit, makeName, type QName } from '../../model/name.js';
import type { DocumentInfo } from '../../model/receiver.js';
import { corrupt } from '../corrupt.js';
import { declarationOf, termOf, unsplitTermOf } from '../names.js';
import { documentInfo, type Range } from '../store.js';
import { decodeUtf8, encodeUtf8 } from '../utf8.js';

/** The part of a stored buffer that is not events: it is small, and often the same from one message to the next. */
export interface Tables {
  readonly version: XmlVersion;
  readonly xmlns: boolean;
  readonly document: DocumentInfo | undefined;
  readonly names: readonly QName[];
  /** By name id, 1 for a namespace declaration. */
  readonly isDeclaration: Uint8Array;
  readonly hasXmlNames: boolean;
  readonly context: NamespaceScope;
  /** A context, or `null` where binary content goes. */
  readonly attachments: readonly (NamespaceScope | null)[];
}

/** Lists alternate between a string and the index of a URI. */
type Pairs = (string | number)[];

/** In place of the index of a URI, for a name that was read with namespaces off. */
const UNSPLIT = -1;

interface StoredContext {
  bindings: Pairs;
  attributes: Record<string, string>;
  base?: string;
}

interface StoredTables {
  version: XmlVersion;
  xmlns?: false;
  document?: Pick<DocumentInfo, 'encoding' | 'standalone' | 'declaration'>;
  names: Pairs;
  context: StoredContext;
  attachments: (StoredContext | null)[];
  uris: string[];
}

function pairsOf<Item>(items: readonly Item[], textOf: (item: Item) => string, indexOf: (item: Item) => number): Pairs {
  const pairs: Pairs = [];
  for (const item of items) pairs.push(textOf(item), indexOf(item));
  return pairs;
}

export function encodeTables({ store, context, document }: Range): Uint8Array {
  const uris = new Map<string, number>();
  const uriIndex = ({ uri }: { uri: string }): number => {
    if (!uris.has(uri)) uris.set(uri, uris.size);
    return uris.get(uri) as number;
  };
  const flatten = (scope: NamespaceScope): StoredContext => ({
    bindings: pairsOf(scope.all(), ({ prefix }) => prefix, uriIndex),
    attributes: scope.inherited.values,
    base: scope.inherited.base,
  });
  const tables: StoredTables = {
    version: store.version,
    xmlns: store.xmlns ? undefined : false,
    document: document && {
      encoding: document.encoding,
      standalone: document.standalone,
      declaration: document.declaration,
    },
    names: pairsOf(
      store.first.names,
      ({ qname }) => qname,
      (name) => (isUnsplit(name) ? UNSPLIT : uriIndex(name)),
    ),
    context: flatten(context),
    attachments: store.attachments.map((value) => (value instanceof NamespaceScope ? flatten(value) : null)),
    uris: [...uris.keys()],
  };
  return encodeUtf8(JSON.stringify(tables));
}

function assert(condition: boolean): void {
  if (!condition) throw new TypeError('a field is not valid');
}

function isOptional(value: unknown, type: 'string' | 'boolean'): boolean {
  return value === undefined || typeof value === type;
}

function mapPairs(pairs: Pairs, uris: string[], map: (text: string, uri: string) => QName): QName[] {
  assert(Array.isArray(pairs) && pairs.length % 2 === 0);
  return Array.from({ length: pairs.length / 2 }, (_, i) => {
    const text = pairs[2 * i] as string;
    if (pairs[2 * i + 1] === UNSPLIT && map === name) return unsplit(text);
    const uri = uris[pairs[2 * i + 1] as number];
    assert(typeof text === 'string' && typeof uri === 'string');
    return map(text, uri);
  });
}

function declaration(prefix: string, uri: string): QName {
  assert((prefix === '' || isNcName(prefix)) && bindingFault(prefix, uri) === undefined);
  return declarationOf(prefix, uri).name;
}

function unsplit(written: string): QName {
  assert(isName(written) && dependsOnNamespaces(written));
  return unsplitTermOf(written).name;
}

function name(written: string, uri: string): QName {
  if (written.endsWith(':')) return declaration(written.slice(0, -1), uri);
  checkName(makeName(written, uri));
  return termOf(written, uri).name;
}

function scopeOf({ bindings, attributes, base }: StoredContext, uris: string[]): NamespaceScope {
  const entries = Object.entries(attributes);
  assert(isOptional(base, 'string') && entries.every(([local]) => isNcName(local)));
  for (const [, value] of entries) checkChars(value, '1.1', 'An inherited attribute');
  checkChars(base ?? '', '1.1', 'An inherited base');
  const scope = NamespaceScope.EMPTY.child(mapPairs(bindings, uris, declaration));
  if (entries.length === 0) return scope.inner.flat;
  const bases = base === undefined ? undefined : new Base(base, undefined);
  return NamespaceScope.of(scope.layer, new InheritedAttributes(Layer.EMPTY.with(entries.flat()), bases));
}

export function decodeTables(bytes: Uint8Array): Tables {
  try {
    const { version, document, uris, ...stored }: StoredTables = JSON.parse(decodeUtf8(bytes, 0, bytes.length));
    const { encoding, standalone, declaration } = document ?? {};
    assert((version === '1.0' || version === '1.1') && Array.isArray(uris));
    assert(isOptional(encoding, 'string') && isOptional(standalone, 'boolean') && isOptional(declaration, 'string'));
    for (const uri of uris) checkChars(uri, '1.1', 'A namespace');
    const names = mapPairs(stored.names, uris, name);
    const interner = stored.attachments.length > 0 ? new ContextInterner() : undefined;
    return {
      version,
      xmlns: stored.xmlns !== false,
      document:
        document === undefined ? undefined : documentInfo({ version, encoding, standalone, declaration }, undefined),
      names,
      isDeclaration: Uint8Array.from(names, ({ local }) => Number(local === '')),
      hasXmlNames: names.some(({ prefix }) => prefix === 'xml'),
      context: scopeOf(stored.context, uris),
      attachments: stored.attachments.map((value) =>
        value === null ? null : (interner as ContextInterner).intern(scopeOf(value, uris)),
      ),
    };
  } catch (cause) {
    throw corrupt(`its table of names is malformed (${(cause as Error).message.split('\n')[0]})`);
  }
}
