import { isBlank } from '../model/chars.js';
import type { Layer } from '../model/context/layer.js';
import { NamespaceScope } from '../model/context/scope.js';
import { XmlError } from '../model/error.js';
import { TextFlags } from '../model/receiver.js';
import { Cursor, Event } from '../store/format/cursor.js';
import { Splicer } from '../store/splice.js';
import type { Range } from '../store/store.js';

/** Yields one cursor, at the start tag of each top-level element in turn. */
export function* topLevelElements(range: Range): Generator<Cursor, void> {
  const cursor = new Cursor(range);
  for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
    if (event !== Event.StartElement) continue;
    yield cursor;
    cursor.skip();
  }
}

/** The bindings that every top-level element inherited. */
export function commonBindings(range: Range): Readonly<Record<string, string>> {
  const contexts = new Map<Layer, NamespaceScope>();
  for (const { scope } of topLevelElements(range)) contexts.set(scope.outer.layer, scope.outer);
  const [first = range.context, ...others] = contexts.values();
  if (others.length === 0) return first.bindings;
  const common = first.all().filter(({ prefix, uri }) => others.every((other) => other.resolve(prefix) === uri));
  return NamespaceScope.EMPTY.child(common).bindings;
}

/** One fragment with the content of all the ranges. Each tree keeps its own context. */
export function joinRanges(ranges: readonly Range[]): Range {
  // A tree records its own context, but text between the trees can have only the whole's.
  const isOneContext = ranges.every(
    ({ context, store }) => context === ranges[0].context && store.attachments.length === 0,
  );
  const context = (isOneContext ? ranges[0]?.context : undefined) ?? NamespaceScope.EMPTY;
  const splicer = new Splicer(context);
  for (const range of ranges) splicer.add(range, false);
  const joined = splicer.recorder.finish(context);
  if (ranges.some(({ store }) => store.systemId !== joined.store.systemId)) joined.store.systemId = undefined;
  return joined;
}

/** What a fragment holds that a document cannot, if anything. */
export function whyNoDocument(range: Range): string | undefined {
  const cursor = new Cursor(range);
  let trees = 0;
  let hasText = false;
  for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
    if (event === Event.StartElement) {
      trees++;
      cursor.skip();
    } else if (event === Event.Text) hasText ||= (cursor.flags & TextFlags.CDATA) !== 0 || !isBlank(cursor.value);
    else hasText ||= event === Event.Binary || event === Event.SkippedEntity;
  }
  if (trees === 1) return hasText ? 'text beside its root' : undefined;
  return trees > 1 ? `a forest of ${trees} trees` : 'a fragment with no element';
}

/** Throws unless a fragment could stand as a document. */
export function checkIsDocument(range: Range): void {
  const what = whyNoDocument(range);
  if (what === undefined) return;
  throw new XmlError(
    'not-a-document',
    `A document has exactly one root, but this buffer holds ${what}; replay it as a fragment`,
  );
}
