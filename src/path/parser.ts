import { internString, isSpace, NC_NAME } from '../model/chars.js';
import { clip, type XmlError } from '../model/error.js';
import { XML_NAMESPACE } from '../model/name.js';
import { nearest } from '../model/options.js';
import { library } from './full/functions.js';
import {
  ANY_NAME,
  Axis,
  bareStep,
  type Expression,
  factsOf,
  Kind,
  literal,
  location,
  type NameTest,
  pathError,
  type Scalar,
  type Step,
  type Type,
  Uses,
} from './syntax.js';

export type Namespaces = Readonly<Record<string, string>>;
export type Variables = Readonly<Record<string, Scalar>>;

const MAX_LENGTH = 1_000_000;
const MAX_NESTING = 100;

const NAME = new RegExp(NC_NAME, 'uy');
const NUMBER = /\d+\.?\d*|\.\d+/y;
const BRACED_URI = /Q\{[^{}]*\}/y;

/** In the order of `Axis`. */
const AXES =
  'self child attribute namespace parent descendant descendant-or-self following-sibling following ancestor ancestor-or-self preceding-sibling preceding'.split(
    ' ',
  );
const NODE_TYPES: Record<string, Kind> = {
  node: Kind.Any,
  text: Kind.Text,
  comment: Kind.Comment,
  'processing-instruction': Kind.Instruction,
};
/** By precedence, the loosest first. */
const OPERATORS = [['or'], ['and'], ['=', '!='], ['<=', '<', '>=', '>'], ['+', '-'], ['*', 'div', 'mod']];

function call(name: string, type: Type, operands: Expression[], at: number, uses = 0): Expression {
  return { kind: 'call', ...factsOf(type, operands, at, uses), name, operands };
}

/** Reads XPath 1.0. A variable becomes a literal once its place has been read, so its value is never syntax. */
export class PathParser {
  /** The bindings that the path relied on. An unbound prefix is part of a name where namespaces are off. */
  readonly used = new Map<string, string | undefined>();
  usesVariables = false;
  readonly #path: string;
  readonly #namespaces: Namespaces;
  readonly #variables: Variables;
  readonly #xmlns: boolean;
  #at = 0;
  #nesting = 0;

  constructor(path: string, namespaces: Namespaces, variables: Variables, xmlns: boolean) {
    this.#xmlns = xmlns;
    this.#path = path;
    this.#namespaces = namespaces;
    this.#variables = variables;
  }

  read(): Expression {
    if (this.#path.length > MAX_LENGTH) throw this.#error(`it is longer than the limit of ${MAX_LENGTH} characters`);
    const expression = this.#binary(0);
    if (this.#peek() !== undefined) throw this.#expected('"/", "[", an operator or the end');
    return expression;
  }

  /** What stands between brackets, or as an argument. */
  #inner(): Expression {
    this.#nest();
    const expression = this.#binary(0);
    this.#nesting--;
    return expression;
  }

  #nest(): void {
    if (++this.#nesting > MAX_NESTING) throw this.#error(`it nests deeper than the limit of ${MAX_NESTING} levels`);
  }

  #binary(level: number): Expression {
    if (level === OPERATORS.length) return this.#unary();
    const first = this.#binary(level + 1);
    const { at } = first;
    const nesting = this.#nesting;
    let operands = [first];
    const operators: string[] = [];
    for (let operator = this.#operator(level); operator !== undefined; operator = this.#operator(level)) {
      operands.push(this.#binary(level + 1));
      if (level === 2 || level === 3) {
        operands = [{ kind: 'comparison', ...factsOf('boolean', operands, at), operators: [operator], operands }];
        this.#nest();
      } else {
        operators.push(operator);
      }
    }
    this.#nesting = nesting;
    if (operands.length === 1) return operands[0];
    if (level < 2) return call(operators[0], 'boolean', operands, at);
    return { kind: 'arithmetic', ...factsOf('number', operands, at), operators, operands };
  }

  #operator(level: number): string | undefined {
    const char = this.#peek();
    return OPERATORS[level].find((operator) => operator[0] === char && this.#takeOperator(operator));
  }

  /** `1 div2` is no division, but `1 div-2` can be nothing else. */
  #takeOperator(operator: string): boolean {
    return !(operator > 'a' && /\w/.test(this.#path[this.#at + operator.length] ?? '')) && this.#take(operator);
  }

  #unary(): Expression {
    this.#peek();
    const at = this.#at;
    let sign = 0;
    while (this.#take('-')) sign = -sign || -1;
    let operand = this.#location();
    if (this.#peek() === '|') {
      const operands = [operand];
      while (this.#take('|')) operands.push(this.#location());
      for (const each of operands) this.#needNodes(each, '"|"');
      operand = call('|', 'nodes', operands, operand.at);
    }
    if (sign === 0) return operand;
    const operands = [literal(sign, at), operand];
    return { kind: 'arithmetic', ...factsOf('number', operands, at), operators: ['*'], operands };
  }

  #location(): Expression {
    const char = this.#peek();
    const at = this.#at;
    if (char === '/') {
      this.#at++;
      const next = this.#peek();
      const isAlone = next === undefined || !('/.@*'.includes(next) || this.#match(NAME));
      if (!isAlone) this.#at = at;
      return location('root', isAlone ? [] : this.#steps(false), at);
    }
    const primary = this.#primary();
    if (primary === undefined) return location('context', this.#steps(true), at);
    const predicates = this.#predicates();
    if (predicates.length === 0 && this.#peek() !== '/') return primary;
    this.#needNodes(primary, predicates.length > 0 ? 'a predicate' : '"/"');
    return location(primary, this.#steps(false), at, predicates);
  }

  #steps(isRelative: boolean): Step[] {
    const steps: Step[] = [];
    for (let isFirst = isRelative; ; isFirst = false) {
      const isDeep = !isFirst && this.#take('//');
      if (!isFirst && !isDeep && !this.#take('/')) return steps;
      const step = this.#step(isDeep);
      const isDot = step.axis === Axis.Self && step.kinds === Kind.Any && step.predicates.length === 0;
      if (isDeep || !isDot) steps.push(step);
    }
  }

  #step(isDeep: boolean): Step {
    this.#peek();
    const at = this.#at;
    if (this.#take('.')) {
      const isParent = this.#path[this.#at] === '.' && this.#take('.');
      return { ...bareStep(isParent ? Axis.Parent : Axis.Self, Kind.Any, at), isDeep };
    }
    const axis = this.#axis();
    const principal = axis === Axis.Attribute ? Kind.Attribute : axis === Axis.Namespace ? Kind.Namespace : 0;
    let kinds: number = principal || Kind.Element;
    let test = ANY_NAME;
    this.#peek();
    const testAt = this.#at;
    const type = this.#nameBefore('(');
    if (type === undefined) {
      test = this.#nameTest(axis === Axis.Attribute);
    } else {
      if (!Object.hasOwn(NODE_TYPES, type)) throw this.#error(`${clip(type)}() cannot be a step in XPath 1.0`, testAt);
      kinds = NODE_TYPES[type];
      if (kinds === Kind.Instruction) test = { ...test, local: this.#string() };
      this.#close(')');
      const reachesAll = axis === Axis.Self || axis === Axis.Parent || /^an|self$/.test(AXES[axis]);
      kinds &= principal || (reachesAll ? Kind.Any : Kind.Content);
    }
    return { axis, isDeep, kinds, test, predicates: this.#predicates(), at };
  }

  #axis(): Axis {
    if (this.#take('@')) return Axis.Attribute;
    const at = this.#at;
    const name = this.#nameBefore('::');
    if (name === undefined) return Axis.Child;
    if (!AXES.includes(name)) throw this.#unknown('axis', name, AXES, at);
    return AXES.indexOf(name);
  }

  #predicates(): Expression[] {
    const predicates: Expression[] = [];
    while (this.#take('[')) {
      predicates.push(this.#inner());
      this.#close(']');
    }
    return predicates;
  }

  #primary(): Expression | undefined {
    const at = this.#at;
    if (this.#take('(')) {
      const expression = this.#inner();
      this.#close(')');
      return expression;
    }
    if (this.#take('$')) return literal(this.#variable(at), at);
    const digits = this.#match(NUMBER);
    const value = digits === undefined ? this.#string() : Number(digits);
    if (value !== undefined) return literal(value, at);
    const name = this.#nameBefore('(');
    if (name !== undefined && !Object.hasOwn(NODE_TYPES, name)) return this.#call(name, at);
    this.#at = at;
    return undefined;
  }

  #variable(at: number): Scalar {
    let name = this.#name();
    if (this.#path[this.#at] === ':' && this.#take(':')) name += `:${this.#name()}`;
    const value = Object.hasOwn(this.#variables, name) ? this.#variables[name] : undefined;
    if (value === undefined) throw this.#error(`the variable $${clip(name)} is not bound; bind it in variables`, at);
    if (!['string', 'number', 'boolean'].includes(typeof value)) {
      throw new TypeError(`The variable $${clip(name)} must be a string, a number or a boolean`);
    }
    this.usesVariables = true;
    return value;
  }

  #call(name: string, at: number): Expression {
    if (!Object.hasOwn(library(), name)) throw this.#unknown('function', name, Object.keys(library()), at);
    const [type, least, most, takes] = library()[name];
    const operands: Expression[] = [];
    if (this.#peek() !== ')') {
      do operands.push(this.#inner());
      while (this.#take(','));
    }
    this.#close(')');
    if (operands.length < least || operands.length > most) {
      const count = least === most ? least : `${least} or ${most === Infinity ? 'more' : most}`;
      throw this.#error(`${name}() takes ${count} argument${count === 1 ? '' : 's'}, not ${operands.length}`, at);
    }
    if ((most > 0 && operands.length === 0) || name === 'lang') operands.push(location('context', [], at));
    if (takes === 'nodes') this.#needNodes(operands[0], `${name}()`);
    return call(name, type, operands, at, name === 'position' ? Uses.Position : name === 'last' ? Uses.Size : 0);
  }

  #nameTest(isAttribute: boolean): NameTest {
    const at = this.#at;
    const braced = this.#match(BRACED_URI);
    if (braced !== undefined) return { uri: internString(braced.slice(2, -1)), local: this.#nameOrStar(), prefix: '' };
    if (this.#path.startsWith('Q{', at)) throw this.#error('this "{" has no "}"', at + 1);
    const first = this.#nameOrStar();
    if (this.#path[this.#at] !== ':') {
      return { uri: isAttribute && first !== undefined ? '' : undefined, local: first, prefix: '' };
    }
    this.#at++;
    const local = this.#nameOrStar();
    if (first === undefined && local === undefined) throw this.#error('write * for any name', at);
    if (this.#peek() === '(') throw this.#error('XPath 1.0 has no function with a prefix', at);
    if (!this.#xmlns && first && local && first !== 'xml' && !Object.hasOwn(this.#namespaces, first)) {
      this.used.set(first, undefined);
      return { uri: '', local: internString(`${first}:${local}`), prefix: '' };
    }
    return { uri: first === undefined ? undefined : this.#resolve(first, at), local, prefix: first ?? '' };
  }

  /** Names in a store are interned too, so a test compares pointers. */
  #nameOrStar(): string | undefined {
    if (this.#path[this.#at] !== '*') return internString(this.#name());
    this.#at++;
    return undefined;
  }

  #name(): string {
    const name = this.#match(NAME);
    if (name === undefined) throw this.#expected('a name');
    return name;
  }

  /** Takes a name and the token after it, or nothing. */
  #nameBefore(token: string): string | undefined {
    const at = this.#at;
    const name = this.#match(NAME);
    if (name !== undefined && this.#take(token)) return name;
    this.#at = at;
    return undefined;
  }

  #resolve(prefix: string, at: number): string {
    if (prefix === 'xml') return XML_NAMESPACE;
    const uri = Object.hasOwn(this.#namespaces, prefix) ? this.#namespaces[prefix] : undefined;
    if (typeof uri !== 'string') {
      throw this.#error(`the prefix "${clip(prefix)}" is not bound; bind it in namespaces, or leave it out`, at);
    }
    const owned = internString(uri);
    this.used.set(prefix, owned);
    return owned;
  }

  /** As in XPath 2.0, a string may hold its own quote, doubled. */
  #string(): string | undefined {
    const quote = this.#peek();
    if (quote !== '"' && quote !== "'") return undefined;
    const start = this.#at + 1;
    let end = this.#path.indexOf(quote, start);
    while (end >= 0 && this.#path[end + 1] === quote) end = this.#path.indexOf(quote, end + 2);
    if (end < 0) throw this.#expected('a string between a pair of quotes');
    this.#at = end + 1;
    return this.#path.slice(start, end).replaceAll(quote + quote, quote);
  }

  #needNodes({ type, at }: Expression, user: string): void {
    if (type !== 'nodes') throw this.#error(`${user} needs nodes, and this is a ${type}`, at);
  }

  /** Passes white space, and gives the character after it. */
  #peek(): string | undefined {
    while (isSpace(this.#path.charCodeAt(this.#at))) this.#at++;
    return this.#path[this.#at];
  }

  #take(token: string): boolean {
    if (this.#peek() !== token[0] || !this.#path.startsWith(token, this.#at)) return false;
    this.#at += token.length;
    return true;
  }

  #close(bracket: string): void {
    if (!this.#take(bracket)) throw this.#expected(`"${bracket}"`);
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.#path)?.[0];
    this.#at += match?.length ?? 0;
    return match;
  }

  #unknown(what: string, name: string, known: string[], at: number): XmlError {
    const meant = nearest(name, known);
    return this.#error(`XPath 1.0 has no ${what} "${clip(name)}"${meant ? `; did you mean "${meant}"?` : ''}`, at);
  }

  #expected(what: string): XmlError {
    return this.#error(`expected ${what}`);
  }

  #error(reason: string, at = this.#at): XmlError {
    return pathError(this.#path, at, reason);
  }
}
