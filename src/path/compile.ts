import { ownString } from '../model/chars.js';
import type { XmlError } from '../model/error.js';
import type { OptionNames } from '../model/options.js';
import { automatonOf, type Edge } from './automaton.js';
import { type Branch, branchesOf, Check, Obstacle } from './one-pass.js';
import { type Namespaces, PathParser, type Variables } from './parser.js';
import { kindsOf } from './reach.js';
import { type Expression, Kind, pathError, type Type } from './syntax.js';

/** Options of everything that takes a path. */
export interface PathOptions {
  /** Binds the prefixes that the path uses, from prefix to URI. */
  namespaces?: Readonly<Record<string, string>>;
  /** Binds each `$name` in the path. A value is only ever a value, so this is the place for users' text. */
  variables?: Readonly<Record<string, string | number | boolean>>;
}

export const PATH_OPTIONS: OptionNames<PathOptions> = { namespaces: true, variables: true };

const MAX_CACHED_PATHS = 512;
const MAX_CACHED_LENGTH = 2000;
const NOTHING = Object.freeze({});

/** A compiled expression. */
export class Path {
  readonly text: string;
  readonly expression: Expression;
  /** Its form for the matcher. It has none unless `isOnePass`. */
  readonly branches: readonly Branch[];
  readonly usesVariables: boolean;
  readonly selectsAttributes: boolean;
  /** Whether a predicate in `branches` needs the content of the element that it tests. */
  readonly readsContent: boolean;
  /** Whether it is one pass, and tests nothing but names and the values of attributes. */
  readonly isPlain: boolean;
  readonly #obstacle: Obstacle | undefined;
  readonly #used: [string, string | undefined][];
  readonly #automata: Edge[] = [];
  #isOfElements = false;

  constructor(text: string, namespaces: Namespaces, variables: Variables, xmlns: boolean) {
    const parser = new PathParser(text, namespaces, variables, xmlns);
    this.text = text;
    this.expression = parser.read();
    this.usesVariables = parser.usesVariables;
    this.#used = [...parser.used];
    const branches = branchesOf(this.expression);
    this.#obstacle = branches instanceof Obstacle ? branches : undefined;
    this.branches = branches instanceof Obstacle ? [] : branches;
    this.selectsAttributes = (kindsOf(this.expression) & Kind.Attribute) !== 0;
    const conditions = this.branches.flatMap(({ moves }) => moves.flatMap((move) => move.conditions));
    this.readsContent = conditions.some(({ readsContent }) => readsContent);
    this.isPlain = this.isOnePass && conditions.every(({ check }) => check === Check.Attribute);
  }

  get type(): Type {
    return this.expression.type;
  }

  /** Whether it can be matched from the top down, with no more in hand than the element that a predicate tests. */
  get isOnePass(): boolean {
    return this.#obstacle === undefined;
  }

  get usesPrefixes(): boolean {
    return this.#used.some(([, uri]) => uri !== undefined);
  }

  automaton(isDocument: boolean): Edge {
    this.#automata[+isDocument] ??= automatonOf(this.branches, isDocument);
    return this.#automata[+isDocument];
  }

  isValidWith(namespaces: Namespaces, xmlns: boolean): boolean {
    return this.#used.every(([prefix, uri]) => namespaces[prefix] === uri && (uri !== undefined || !xmlns));
  }

  /** Throws if it gives a number, a string or a boolean. */
  ofNodes(): this {
    if (this.type === 'nodes') return this;
    throw pathError(this.text, 0, `this needs nodes, and only evaluate() can give a ${this.type}`);
  }

  /** Throws if it can select an attribute, or has an alternative that selects no element. */
  ofElements(): this {
    if (this.#isOfElements) return this;
    const { expression } = this.ofNodes();
    for (const part of expression.kind === 'call' && expression.name === '|' ? expression.operands : [expression]) {
      const kinds = kindsOf(part);
      if (kinds === 0 || (kinds & (Kind.Element | Kind.Attribute)) === Kind.Element) continue;
      throw this.wrongKind(kinds, (part.kind === 'location' ? (part.steps.at(-1) ?? part) : part).at);
    }
    this.#isOfElements = true;
    return this;
  }

  /** The error for nodes of these kinds where elements are needed. */
  wrongKind(kinds: number, at = 0): XmlError {
    const what = kinds & Kind.Attribute ? 'attributes' : kinds === Kind.Root ? 'the root node' : 'other nodes';
    return pathError(this.text, at, `this needs elements, and only values() and evaluate() can select ${what}`);
  }

  /** Throws if matching would mean holding more than one record. */
  streamable(): this {
    const early = this.branches
      .flatMap(({ moves }) => moves.slice(0, -1).flatMap(({ conditions }) => conditions))
      .find(({ readsContent }) => readsContent);
    const obstacle = early
      ? new Obstacle(early.expression.at, 'it can test the content of an element on the last step only')
      : this.#obstacle;
    if (obstacle === undefined) return this;
    const advice = 'Split at an element that holds all you need, and select in each record';
    throw pathError(this.text, obstacle.at, `a stream holds one record at a time, and ${obstacle.reason}. ${advice}`);
  }
}

const cache = new Map<string, Path>();

/** With `xmlns` false, as for XML that was parsed so, an unbound `dc:title` is a name with a colon in it. */
export function compilePath(text: string, namespaces?: Namespaces, variables?: Variables, xmlns = true): Path {
  if (typeof text !== 'string') throw new TypeError('A path must be a string');
  let path = cache.get(text);
  if (path === undefined || !path.isValidWith(namespaces ?? NOTHING, xmlns)) {
    path = new Path(ownString(text), namespaces ?? NOTHING, variables ?? NOTHING, xmlns);
    if (cache.size >= MAX_CACHED_PATHS) cache.clear();
    // The values of variables are part of what was compiled, and the cache must not keep users' data.
    if (!path.usesVariables && text.length <= MAX_CACHED_LENGTH) cache.set(path.text, path);
  }
  return path;
}
