import { Cursor, Event } from '../store/format/cursor.js';
import { deliver, locatorOf } from '../store/format/replay.js';
import { Recorder } from '../store/recorder.js';
import type { Range } from '../store/store.js';
import type { Path } from './compile.js';
import { Finder, Wanted } from './finder.js';
import { Matcher } from './matcher.js';

/** The first `limit` matching elements, in document order. */
export function selectRanges(range: Range, path: Path, limit: number): Range[] {
  const cursor = new Cursor(range);
  const finder = new Finder(path, range.document !== undefined, Wanted.Tags);
  const found: Range[] = [];
  while (found.length !== limit && finder.next(cursor)) found.push(cursor.markElement());
  return found;
}

/** The text of each matching element and the value of each matching attribute, in document order. */
export function selectValues(range: Range, path: Path): string[] {
  const cursor = new Cursor(range);
  const finder = new Finder(path, range.document !== undefined, Wanted.Tags);
  const values: string[] = [];
  while (finder.next(cursor)) {
    if (finder.isMatch) values.push(new Cursor(cursor.markChildren()).readText());
    for (const value of finder.values) values.push(value);
  }
  return values;
}

/** A copy less the matching elements. */
export function copyWithout(range: Range, path: Path): Range {
  const cursor = new Cursor(range);
  const matcher = new Matcher(path, range.document !== undefined);
  const recorder = new Recorder();
  // A document that loses its root is a fragment, which has no doctype.
  const isDocument = range.document !== undefined && !selectsRoot(range, path);
  recorder.setLocator(locatorOf(cursor));
  if (isDocument) recorder.startDocument(range.document);
  for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
    if (event === Event.StartElement && matcher.enter(cursor)) cursor.skip();
    else if (isDocument || event !== Event.Doctype) deliver(cursor, event, recorder);
  }
  // Text beside the trees inherits too: its `xml:space`, and the prefixes in it.
  return recorder.finish(range.context);
}

function selectsRoot(document: Range, path: Path): boolean {
  const cursor = new Cursor(document);
  while (cursor.next() !== Event.StartElement);
  return new Matcher(path, true).enter(cursor);
}
