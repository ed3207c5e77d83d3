import { excerptAt } from '../buffer/excerpt.js';
import { isBlank } from '../model/chars.js';
import { clip, excerptOf, pathOf, XmlError } from '../model/error.js';
import { describeName, type QName } from '../model/name.js';
import type { Path } from '../path/compile.js';
import { along } from '../path/full/axes.js';
import type { Marker } from '../path/full/follower.js';
import type { Tree } from '../path/full/tree.js';
import { ANY_NAME, Axis, bareStep, Kind } from '../path/syntax.js';
import { Cursor, Event } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';

/** Where a record stands in its stream. Its ancestors' names are the first `depth` of `open`. */
export interface RecordPlace {
  readonly number: number;
  readonly open: readonly QName[];
  readonly depth: number;
}

/** What is being read. */
export interface Source {
  readonly tree: Tree;
  readonly range: Range;
  readonly marker: Marker;
  /** The first node that is in the range. Those before it are a record's ancestors. */
  readonly start: number;
  readonly place: RecordPlace | undefined;
}

export interface Fault {
  /** The keys and indexes from the whole value down to the field. */
  readonly trail: readonly PropertyKey[];
  readonly node: number;
  readonly reason: string;
  /** Whether the excerpt points at an element's content, and not at its start tag. */
  readonly isInContent?: boolean;
  readonly cause?: unknown;
}

const MAX_LISTED = 8;

/** A node, for a message: `the attribute "id" of "order"`. */
export function describeNode(tree: Tree, node: number): string {
  const code = tree.codes[node];
  if (node <= 0) return tree.isDocument ? 'the document' : 'the fragment';
  if (code & Kind.Element) return `the element ${describeName(tree.nameOf(node))}`;
  const owner = describeNode(tree, tree.parents[node]);
  return code & Kind.Attribute ? `the attribute ${describeName(tree.nameOf(node))} of ${owner}` : `a node in ${owner}`;
}

/** What a path looks for: `element "total" (namespace urn:shop)`. */
export function describePath({ text, expression }: Path): string {
  const steps = expression.kind === 'location' ? expression.steps : [];
  const last = steps.at(-1);
  if (last?.test.local === undefined || (last.kinds & (Kind.Element | Kind.Attribute)) === 0) {
    return `match for ${clip(text)}`;
  }
  const { uri = '', local, prefix } = last.test;
  const qname = prefix === '' ? local : `${prefix}:${local}`;
  const name = `${last.kinds === Kind.Element ? 'element' : 'attribute'} ${describeName({ uri, local, prefix, qname })}`;
  return text === qname || text === `@${qname}` ? name : `${name} at ${clip(text)}`;
}

/** What stands where a path found nothing. A name that differs only in its namespace or its case comes alone. */
export function describeAbsence(tree: Tree, node: number, { expression }: Path): string {
  const steps = expression.kind === 'location' && expression.start === 'context' ? expression.steps : [];
  let parent = Math.max(node, 0);
  for (const step of steps) {
    if (step.isDeep || (step.axis !== Axis.Child && step.axis !== Axis.Attribute)) break;
    const [passing] = along(tree, step, [parent]);
    if (passing !== undefined && step.predicates.length > 0) break;
    if (passing !== undefined) {
      parent = passing;
      continue;
    }
    const isChild = step.axis === Axis.Child;
    const present = along(tree, bareStep(step.axis, isChild ? Kind.Element : Kind.Attribute), [parent]);
    const names = [...new Set(present.map((each) => tree.nameOf(each)))];
    const alike = names.find(({ local }) => local.toLowerCase() === step.test.local?.toLowerCase());
    if (alike !== undefined)
      return `only ${describeName(alike)}${alike.uri === '' && step.test.uri ? ' in no namespace' : ''}`;
    if (parent === 0 && !isChild) return 'none; the path starts above the root, so name the root first';
    const listed = names.slice(0, MAX_LISTED).map(({ qname }) => clip(qname));
    const what = isChild ? 'children' : 'attributes';
    const has =
      names.length === 0 ? `no ${what}` : `the ${what} ${listed.join(', ')}${names.length > MAX_LISTED ? ', …' : ''}`;
    return parent === 0
      ? `none; its root is ${listed[0] ?? 'missing'}`
      : `none; "${clip(tree.nameOf(parent).qname)}" has ${has}`;
  }
  return 'none';
}

function fieldOf(trail: readonly PropertyKey[]): string {
  const parts = trail.map((key, i) =>
    typeof key === 'number' ? `[${key}]` : `${i > 0 ? '.' : ''}${clip(String(key))}`,
  );
  return (parts.length > 20 ? [...parts.slice(0, 4), '…', ...parts.slice(-15)] : parts).join('');
}

/** The line and the excerpt at an element of the range, at one of its attributes, or at its text. */
function showing({ range, marker }: Source, element: number, attribute: number, isInContent: boolean) {
  const mark = marker.markOf(element);
  let cursor = new Cursor(mark);
  let event = cursor.next();
  const { line, column } = cursor;
  if (isInContent && attribute < 0) {
    const inside = new Cursor(mark);
    inside.next();
    if (inside.next() === Event.Text && !isBlank(inside.value)) [cursor, event] = [inside, Event.Text];
  }
  return { line, column, excerpt: excerptAt(range, cursor, event, attribute) };
}

/** The error for the person who must mend the message. */
export function errorOf(source: Source, { trail, node, reason, isInContent = false, cause }: Fault): XmlError {
  const { tree, place, start } = source;
  const { codes, parents } = tree;
  const isAttribute = (codes[node] & Kind.Attribute) !== 0;
  const owner = node <= 0 || codes[node] & Kind.Element ? node : parents[node];
  const element = owner > 0 ? owner : tree.find(0, 1, Kind.Element, ANY_NAME);
  const inner: QName[] = [];
  for (let each = owner; each >= (owner < start ? 1 : start); each = parents[each]) inner.push(tree.nameOf(each));
  const outer = place === undefined || owner < start ? [] : place.open.slice(0, place.depth);
  const field = trail.length === 0 ? '' : `field "${fieldOf(trail)}"`;
  const subject = [place && `record ${place.number}`, field].filter(Boolean).join(', ');
  const text = subject === '' ? reason : `${subject}: ${reason}`;
  return new XmlError('invalid-content', text[0].toUpperCase() + text.slice(1), {
    systemId: source.range.store.systemId,
    path: pathOf([...outer, ...inner.reverse()]),
    element: owner > 0 ? tree.nameOf(owner) : undefined,
    attribute: isAttribute ? tree.nameOf(node) : undefined,
    ...(element >= start
      ? showing(source, element, isAttribute ? node - owner - 1 : -1, isInContent)
      : { excerpt: element > 0 ? ancestorExcerpt(tree, element, node) : undefined }),
    ...(cause === undefined ? {} : { cause }),
  });
}

/** A stream has let go of an ancestor's surroundings, so this shows its start tag alone. */
function ancestorExcerpt(tree: Tree, element: number, node: number): string {
  const attributes = along(tree, bareStep(Axis.Attribute, Kind.Attribute), [element]);
  const written = attributes.map((each) => ` ${tree.nameOf(each).qname}="${clip(tree.valueOf(each))}"`);
  const parts = [`<${tree.nameOf(element).qname}`, ...written, '>'];
  return excerptOf(parts.slice(0, node - element).join(''), parts.slice(node - element).join(''));
}
