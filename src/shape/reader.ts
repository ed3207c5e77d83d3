import { bufferOf } from '../buffer/stream-buffer.js';
import { clip, XmlError } from '../model/error.js';
import { describeName, XSI_NAMESPACE } from '../model/name.js';
import type { Path } from '../path/compile.js';
import type { EnclosingElement } from '../path/finder.js';
import { along, inOrder, lowerBound, type Nodes } from '../path/full/axes.js';
import { toText } from '../path/full/convert.js';
import { Evaluator, TOP, topsOf } from '../path/full/evaluator.js';
import { Marker } from '../path/full/follower.js';
import { Tree } from '../path/full/tree.js';
import type { Run } from '../path/full/walk.js';
import { ANY_NAME, Axis, bareStep, Kind, type NameTest, type Scalar } from '../path/syntax.js';
import { copyRange } from '../store/format/copy.js';
import { Cursor } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';
import { blankOf, type Definition, type ObjectDefinition, validate } from './definition.js';
import {
  describeAbsence,
  describeNode,
  describePath,
  errorOf,
  type Fault,
  type RecordPlace,
  type Source,
} from './faults.js';
import { BOOLEAN, NUMBER, STRING, type ValueType } from './lexical.js';
import type { ShapePaths } from './paths.js';
import { firstSteps, isAlwaysAllowed } from './strict.js';

/** How deep a shape that refers to itself may go. Each level takes room on the stack. */
const MAX_LAZY_DEPTH = 500;

const XSI_NIL: NameTest = { uri: XSI_NAMESPACE, local: 'nil', prefix: 'xsi' };

/** What an optional shape gives for no match and for a nil one, until `optional` has made them plain values. */
const ABSENT = Symbol('absent');
const NIL = Symbol('nil');

type Leaf = Definition & { readonly path: string };

/** Reads any shape, over an index of the content. Every rule and every error of shapes lives here. */
export class ShapeReader {
  readonly #definition: Definition;
  readonly #paths: ShapePaths;
  readonly #tree = new Tree();
  readonly #evaluator = new Evaluator(this.#tree);
  readonly #runs = new Map<string, Run<unknown>>();
  readonly #blanks = new Map<ObjectDefinition, Record<string, unknown>>();
  #source!: Source;
  #trail: PropertyKey[] = [];
  #lazyDepth = 0;
  /** The place of the innermost list's item, for `position()` and `last()`. */
  #position = 1;
  #size = 1;

  constructor(definition: Definition, paths: ShapePaths) {
    this.#definition = definition;
    this.#paths = paths;
  }

  range(range: Range): unknown {
    const tree = this.#tree.load(range);
    const tops = topsOf(tree);
    this.#source = { tree, range, marker: new Marker(tree, range, 0), start: 1, place: undefined };
    return this.#read(this.#definition, tops.length === 1 ? tops[0] : TOP, false);
  }

  record(range: Range, parent: EnclosingElement | undefined, place: RecordPlace): unknown {
    const tree = this.#tree;
    const cursor = new Cursor(range);
    cursor.next();
    tree.start(cursor);
    const ancestors: EnclosingElement[] = [];
    for (let each = parent; each !== undefined; each = each.parent) ancestors.push(each);
    const above = ancestors.reduceRight(
      (node, { name, attributes, scope }) => tree.addTag(name, attributes, scope, node),
      0,
    );
    const start = tree.addElement(cursor, above);
    tree.finish(above);
    this.#source = { tree, range, marker: new Marker(tree, range, above), start, place };
    this.#trail = [];
    this.#lazyDepth = 0;
    this.#position = 1;
    this.#size = 1;
    return this.#read(this.#definition, start, false);
  }

  #read(definition: Definition, node: number, isOptional: boolean): unknown {
    switch (definition.kind) {
      case 'optional': {
        const value = this.#read(definition.inner, node, true);
        return value === ABSENT ? undefined : value === NIL ? null : value;
      }
      case 'lazy': {
        if (++this.#lazyDepth > MAX_LAZY_DEPTH) throw tooDeep();
        const value = this.#read(definition.resolve(), node, isOptional);
        this.#lazyDepth--;
        return value;
      }
      case 'checked':
        return this.#checked(definition, node, isOptional);
      case 'list':
        return this.#list(definition, node, isOptional);
      case 'object':
        return this.#object(definition, node, isOptional);
      default:
        return this.#leaf(definition, node, isOptional);
    }
  }

  #run(text: string, node: number): Scalar | Nodes {
    const { type, expression } = this.#paths.get(text);
    if (node === TOP) return this.#evaluator.as(type, expression, 0)(node, 1, 1) as Scalar | Nodes;
    let run = this.#runs.get(text);
    if (run === undefined) {
      run = this.#evaluator.as(type, expression, 1);
      this.#runs.set(text, run);
    }
    return run(node, this.#position, this.#size) as Scalar | Nodes;
  }

  /** The one node among these. */
  #one(text: string, node: number, nodes: Nodes, isOptional: boolean): number | symbol {
    if (nodes.length === 1) return isOptional && this.#isNil(nodes[0]) ? NIL : nodes[0];
    if (nodes.length === 0 && isOptional) return ABSENT;
    const tree = this.#tree;
    const path = this.#paths.get(text);
    const found = nodes.length === 0 ? describeAbsence(tree, node, path) : nodes.length;
    const wanted = `${isOptional ? 'at most ' : ''}one ${describePath(path)}`;
    throw this.#error(nodes[1] ?? node, `expected ${wanted} in ${describeNode(tree, node)}, but found ${found}`);
  }

  #isNil(node: number): boolean {
    const tree = this.#tree;
    const nil = tree.codes[node] & Kind.Element ? tree.find(node, node + 1, Kind.Attribute, XSI_NIL) : -1;
    return nil >= 0 && this.#convert(BOOLEAN, nil) === true;
  }

  #leaf(definition: Definition & { kind: 'value' | 'subtree' }, node: number, isOptional: boolean): unknown {
    const tree = this.#tree;
    const result = this.#run(definition.path, node);
    const type = definition.kind === 'value' ? definition.type : undefined;
    if (typeof result !== 'object')
      return this.#computed(type as ValueType, this.#paths.get(definition.path), node, result);
    const match = this.#one(definition.path, node, result, isOptional);
    if (typeof match === 'symbol') return match;
    if (type === undefined) return this.#subtree(definition, match);
    if (this.#isNil(match)) throw this.#mismatch(type, match, 'it nil, and the field is not optional');
    const child = type === STRING ? -1 : tree.find(match, match + 1, Kind.Element, ANY_NAME);
    if (child >= 0) throw this.#mismatch(type, match, describeNode(tree, child));
    return type === STRING ? tree.keep(match) : this.#convert(type, match);
  }

  #convert(type: ValueType, node: number): unknown {
    const text = this.#tree.valueOf(node);
    const value = type.read(text, this.#tree.scopeOf(node));
    if (value !== undefined) return value;
    throw this.#mismatch(type, node, describeText(type, text));
  }

  /** The value of an expression such as `count(line)`. XPath makes NaN of text that is no number, which is a guess. */
  #computed(type: ValueType, path: Path, node: number, result: Scalar): unknown {
    const text = toText(result);
    const isNumber = type === NUMBER && typeof result === 'number';
    const value = isNumber ? result : type.read(text, this.#tree.scopeOf(Math.max(node, 0)));
    if (value !== undefined && !(isNumber && Number.isNaN(value))) return value;
    const where = `from ${clip(path.text)} at ${describeNode(this.#tree, node)}`;
    throw this.#error(node, `expected ${type.expected} ${where}, but found ${describeText(type, text)}`);
  }

  #subtree({ path }: Leaf, node: number): unknown {
    const { marker, place, range } = this.#source;
    if (node === 0) return bufferOf(range);
    if ((this.#tree.codes[node] & Kind.Element) === 0) throw this.#paths.get(path).wrongKind(this.#tree.codes[node]);
    const mark = marker.markOf(node);
    return bufferOf(place === undefined ? mark : copyRange(mark));
  }

  #list({ path, inner }: Definition & { kind: 'list' }, node: number, isOptional: boolean): unknown {
    const nodes = this.#run(path, node) as Nodes;
    if (isOptional && nodes.length === 0) return ABSENT;
    const [position, size] = [this.#position, this.#size];
    const items: unknown[] = [];
    this.#size = nodes.length;
    for (let index = 0; index < nodes.length; index++) {
      this.#position = index + 1;
      this.#trail.push(index);
      items.push(this.#read(inner, nodes[index], false));
      this.#trail.pop();
    }
    [this.#position, this.#size] = [position, size];
    return items;
  }

  #object(definition: ObjectDefinition, context: number, isOptional: boolean): unknown {
    const { path, keys, fields } = definition;
    let node: number | symbol = context;
    if (path !== undefined) node = this.#one(path, context, this.#run(path, context) as Nodes, isOptional);
    else if (isOptional && this.#isNil(context)) node = NIL;
    else if (isOptional && !leavesOf(fields).some((leaf) => this.#matches(leaf, context))) node = ABSENT;
    if (typeof node === 'symbol') return node;
    if (definition.isStrict)
      for (const each of node === TOP ? topsOf(this.#tree) : [node]) this.#refuseStrays(fields, each);
    if (!this.#blanks.has(definition)) this.#blanks.set(definition, blankOf(definition));
    const value = { ...this.#blanks.get(definition) };
    for (let i = 0; i < keys.length; i++) {
      this.#trail.push(keys[i]);
      value[keys[i]] = this.#read(fields[i], node, false);
      this.#trail.pop();
    }
    return value;
  }

  #matches({ path }: Leaf, node: number): boolean {
    const result = this.#run(path, node);
    return typeof result !== 'object' || result.length > 0;
  }

  /** A field reads what its path's first step names, and whatever holds one of its matches or is part of one. */
  #refuseStrays(fields: readonly Definition[], node: number): void {
    const tree = this.#tree;
    const leaves = leavesOf(fields);
    const steps = leaves.flatMap(({ path }) => firstSteps(this.#paths.get(path).expression));
    let unnamed = along(tree, bareStep(Axis.Child, Kind.Element | Kind.Attribute), [node]).filter(
      (each) =>
        !steps.some(({ kinds, test }) => tree.matches(each, kinds, test)) &&
        !(tree.codes[each] & Kind.Attribute && isAlwaysAllowed(tree.nameOf(each))),
    );
    for (const leaf of leaves) {
      const result = unnamed.length > 0 && this.#run(leaf.path, node);
      if (typeof result !== 'object') continue;
      const nodes = inOrder(tree, [...result]);
      const whole = !nodes.includes(node)
        ? 0
        : leaf.kind === 'value'
          ? Kind.Element
          : leaf.kind === 'subtree'
            ? Kind.Any
            : 0;
      unnamed = unnamed.filter(
        (each) => !(tree.codes[each] & whole || nodes[lowerBound(nodes, each)] < tree.ends[each]),
      );
    }
    if (unnamed.length === 0) return;
    const [stray] = unnamed;
    const kind = tree.codes[stray] & Kind.Element ? 'element' : 'attribute';
    const what = `the ${kind} ${describeName(tree.nameOf(stray))}`;
    throw this.#error(stray, `expected only what the shape reads in ${describeNode(tree, node)}, but found ${what}`);
  }

  #checked({ inner, schema }: Definition & { kind: 'checked' }, node: number, isOptional: boolean): unknown {
    const value = this.#read(inner, node, isOptional);
    if (value === ABSENT || value === NIL) return value;
    const verdict = validate(schema, value);
    if (verdict.issues === undefined) return verdict.value;
    const [issue] = verdict.issues;
    const keys = (issue?.path ?? []).map((key) => (typeof key === 'object' ? key.key : key));
    const at = this.#locate(inner, node, keys);
    const tree = this.#tree;
    const isSimple = at > 0 && tree.find(at, at + 1, Kind.Element, ANY_NAME) < 0;
    const found = isSimple ? `"${clip(tree.valueOf(at))}" in ` : '';
    const reason = `the schema refuses ${found}${describeNode(tree, at)}: ${clip(issue?.message ?? '', 300)}`;
    const fault: Fault = { trail: [...this.#trail, ...keys], node: at, reason, isInContent: isSimple };
    throw errorOf(this.#source, { ...fault, cause: verdict.issues });
  }

  /** The node from which the part of a value at these keys was read, or the nearest that is known. */
  #locate(definition: Definition, node: number, keys: readonly PropertyKey[]): number {
    const { kind } = definition;
    if (kind === 'lazy') return this.#locate(definition.resolve(), node, keys);
    if (kind === 'optional' || kind === 'checked') return this.#locate(definition.inner, node, keys);
    const [key, ...rest] = keys;
    const result = definition.path === undefined ? [node] : this.#run(definition.path, node);
    const match = typeof result === 'object' ? result[kind === 'list' ? (key as number) : 0] : undefined;
    if (typeof match !== 'number') return node;
    const inner =
      kind === 'list'
        ? definition.inner
        : kind === 'object' && definition.fields[definition.keys.indexOf(key as string)];
    return inner ? this.#locate(inner, match, rest) : match;
  }

  #mismatch({ expected }: ValueType, node: number, found: string): XmlError {
    const reason = `expected ${expected} in ${describeNode(this.#tree, node)}, but found ${found}`;
    return errorOf(this.#source, { trail: this.#trail, node, reason, isInContent: true });
  }

  #error(node: number, reason: string): XmlError {
    return errorOf(this.#source, { trail: this.#trail, node, reason });
  }
}

function describeText({ explain }: ValueType, text: string): string {
  return [text === '' ? 'it empty' : `"${clip(text)}"`, explain?.(text)].filter(Boolean).join(', ');
}

function tooDeep(): XmlError {
  return new XmlError(
    'limit-exceeded',
    `A shape that refers to itself went past the limit of ${MAX_LAZY_DEPTH} levels`,
  );
}

/** The parts of these fields whose paths start where the fields' do. */
function leavesOf(fields: readonly Definition[], depth = 0): Leaf[] {
  if (depth > MAX_LAZY_DEPTH) throw tooDeep();
  return fields.flatMap((field) => {
    if (field.kind === 'lazy') return leavesOf([field.resolve()], depth + 1);
    if (field.kind === 'optional' || field.kind === 'checked') return leavesOf([field.inner], depth);
    if (field.kind === 'object' && (field.path ?? '.') === '.') return leavesOf(field.fields, depth);
    return [field as Leaf];
  });
}
