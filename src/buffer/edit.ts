import { checkChars, ownString } from '../model/chars.js';
import type { Match } from '../path/query.js';
import { Cursor } from '../store/format/cursor.js';
import { type Edit, Splicer } from '../store/splice.js';
import type { Block, Range } from '../store/store.js';
import { topLevelElements, whyNoDocument } from './forest.js';

/** What a path matches, as far as its text tells: an attribute's value, an `Element`, or either. */
export type Matched<Text extends string, Element> = string extends Text
  ? Element | string
  : Text extends `${infer Before}[${string}]${infer After}`
    ? Matched<`${Before}${After}`, Element>
    : Text extends `${string}${'|' | ']' | ')'}${string}`
      ? Element | string
      : Text extends `${string}/${infer Rest}`
        ? Matched<Rest, Element>
        : Text extends `${'@' | 'attribute::'}${string}`
          ? string
          : Element;

export function attributeAt(element: Range, index: number): string {
  const cursor = new Cursor(element);
  cursor.next();
  return ownString(cursor.attributes.value(index));
}

/** The index of the first match from `start` on that does not lie within the element. */
function firstAfter(element: Range, matches: readonly Match[], start: number): number {
  if (start === matches.length) return start;
  const end = new Cursor(element);
  end.next();
  end.skipContent();
  let index = start;
  for (let { block } = element; ; block = block.next as Block) {
    const limit = block === end.block ? end.offset : block.contentStart;
    while (matches[index]?.element.block === block && matches[index].element.offset < limit) index++;
    if (block === end.block) return index;
  }
}

function isAt(one: Range, other: Range | undefined): boolean {
  return one.block === other?.block && one.offset === other.offset;
}

/** Whether a document stays one. If it loses its root, or gets several, it is a fragment, which has no doctype. */
function staysDocument(document: Range, { element, replacement }: Edit): boolean {
  if (typeof replacement !== 'object') return true;
  const [root] = topLevelElements(document);
  return !isAt(root.markElement(), element) || (replacement !== null && whyNoDocument(replacement) === undefined);
}

function applied(range: Range, edits: readonly Edit[]): Range {
  const isDocument = range.document !== undefined && (edits.length !== 1 || staysDocument(range, edits[0]));
  const splicer = new Splicer(range.context);
  if (isDocument) splicer.recorder.startDocument(range.document);
  splicer.add(range, isDocument, edits);
  // Text beside the trees inherits too: its `xml:space`, and the prefixes in it.
  const copy = splicer.recorder.finish(range.context);
  copy.store.systemId = range.store.systemId;
  return copy;
}

/** A copy less the matching elements. */
export function copyWithout(range: Range, matches: readonly Match[]): Range {
  const edits: Edit[] = [];
  for (let index = 0; index < matches.length; index = firstAfter(matches[index].element, matches, index + 1)) {
    edits.push({ element: matches[index].element, replacement: null });
  }
  return applied(range, edits);
}

/** A copy in which each match has what `valueFor` gives for it. It is not asked about a match that goes with another. */
export function copyWith(range: Range, matches: readonly Match[], valueFor: (match: Match) => string | Range): Range {
  const edits: Edit[] = [];
  for (let index = 0; index < matches.length; ) {
    const { element } = matches[index];
    const edit: Edit = { element };
    for (; isAt(element, matches[index]?.element) && typeof edit.replacement !== 'object'; index++) {
      const { attribute } = matches[index];
      const value = valueFor(matches[index]);
      if (typeof value === 'string') checkChars(value, range.store.version, 'The new value');
      if (attribute < 0) {
        edit.replacement = value;
      } else {
        if (typeof value !== 'string') throw new TypeError("An attribute's new value must be a string, not a buffer");
        edit.values ??= [];
        edit.values[attribute] = value;
      }
    }
    if (edit.replacement !== undefined) index = firstAfter(element, matches, index);
    edits.push(edit);
  }
  return applied(range, edits);
}
