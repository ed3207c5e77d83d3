import { type OptionNames, warnOfUnknownOptions } from '../../model/options.js';
import { compilePath, type Path } from '../../path/compile.js';
import { Matcher } from '../../path/matcher.js';
import type { Variables } from '../../path/parser.js';
import { Cursor, Event } from '../../store/format/cursor.js';
import { type TreeVisitor, visitEvent } from '../../store/format/visit.js';
import type { Range } from '../../store/store.js';
import { checkNamespaces, type ObjectKeys, prefixedKeys, writtenKeys } from './object-keys.js';

/** How XML becomes plain objects. */
export interface ObjectOptions {
  /** Paths of elements that are always arrays, whether they occur many times, once or never. */
  arrays?: readonly string[];
  /** Paths of elements whose content is their whole text, with that of inline markup in its place. */
  text?: readonly string[];
  /**
   * Your own prefixes for keys and for paths, with `''` for the namespace that needs none. A name in a namespace
   * that is not listed gets the key `Q{uri}local`.
   */
  namespaces?: Readonly<Record<string, string>>;
  /** The value of each `$name` in the paths. */
  variables?: Variables;
  /** With `false`, keys are local names. Attributes of one element that share a local name keep their prefixes. */
  prefixes?: boolean;
  /** Makes an element with `xsi:nil="true"` into `null`. */
  nil?: boolean;
  /** Gives `{ name, attributes, children }` nodes, which keep mixed content in order. */
  ordered?: boolean;
}

const OBJECT_OPTIONS: OptionNames<ObjectOptions> = {
  arrays: true,
  text: true,
  namespaces: true,
  variables: true,
  prefixes: true,
  nil: true,
  ordered: true,
};

/** Up to this many paths are compiled as one, since that is cached from call to call. */
const FEW_PATHS = 16;

/** The keys that the options ask for. */
export function keysFor(options: ObjectOptions, mark: '@' | ''): ObjectKeys {
  const { namespaces, prefixes } = options;
  warnOfUnknownOptions('toObject', options, OBJECT_OPTIONS);
  if (namespaces !== undefined) checkNamespaces(namespaces);
  if (prefixes === false || namespaces === undefined) return writtenKeys(mark, prefixes === false);
  return prefixedKeys(mark, namespaces);
}

/** What matches the paths of an option; `undefined` if it has none. */
export function matcherFor(range: Range, options: ObjectOptions, option: 'arrays' | 'text'): Matcher | undefined {
  const texts = option === 'arrays' ? options.arrays : options.text;
  if (texts === undefined) return undefined;
  if (!Array.isArray(texts)) throw new TypeError(`${option} must be an array of paths`);
  if (texts.length === 0) return undefined;
  // Each is compiled alone, so that an error points into the path that the caller wrote.
  const compile = (text: string): Path => compilePath(text, options.namespaces, options.variables, range.store.xmlns);
  const paths = texts.map((text) => compile(text).ofElements());
  const isFew = paths.length <= FEW_PATHS && paths.every(({ isOnePass }) => isOnePass);
  return new Matcher(isFew ? compile(texts.join('|')) : paths, range);
}

/** Visits a range event by event. An element that `texts` matches shows only its text. `onStart` hears of each one. */
export function visitByPaths(
  range: Range,
  visitor: TreeVisitor,
  texts: Matcher | undefined,
  onStart?: (cursor: Cursor, isText: boolean) => void,
): void {
  const cursor = new Cursor(range);
  for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
    visitEvent(cursor, event, visitor);
    if (event !== Event.StartElement) continue;
    const isText = texts?.enter(cursor) === true;
    onStart?.(cursor, isText);
    if (!isText) continue;
    const text = cursor.readText();
    if (text !== '') visitor.text(text);
    visitor.close();
  }
}
