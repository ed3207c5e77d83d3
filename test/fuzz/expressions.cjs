// Random XPath 1.0, and documents of so few names and values that it often finds something.
//
// It keeps clear of the places where libxml2 departs from the specification, which test/path/functions.test.js covers:
// libxml2 reads exponents, writes 15 digits, orders namespace nodes its own way, and leaves an element's content out of
// what follows its attributes. Its id() also misses a first token that has white space before it.

/** The prefixes of the expressions. The documents bind others to the same URIs. */
const NAMESPACES = { one: 'urn:1', two: 'urn:2' };

const TEXTS = ['x', 'x', 'y', '1', '2', ' 3 ', '-1.5', '.5', 'ü😀', 'x  y', '\n  ', 'i1', 'i2 i4'];
const AXES = [
  'child',
  'descendant',
  'descendant-or-self',
  'self',
  'parent',
  'ancestor',
  'ancestor-or-self',
  'following-sibling',
  'preceding-sibling',
  'preceding',
];
const RELATIONS = ['=', '=', '=', '!=', '<', '<=', '>', '>='];

/** Each element has its own number in `n`. */
function documentOf(random) {
  let count = 0;
  const leaf = () =>
    random.oneIn(4) ? random.pick(['<!--x-->', '<?pi 1?>', '<?other?>', '<![CDATA[2]]>', '&amp;']) : random.pick(TEXTS);
  const attributes = () =>
    ` n="${count++}"` +
    random.pick(['', '', '', '', ' xmlns="urn:1"', ' xmlns:p="urn:2"']) +
    random.pick(['', ` k="${random.pick(TEXTS)}"`]) +
    random.pick(['', '', ' p:k="x"', ' q:m="2"']) +
    random.pick(['', '', '', '', ' xml:lang="de"', ' xml:lang="EN-gb"', ` xml:id="i${count}"`]);
  const content = (depth) =>
    random.text(depth > 2 ? 7 : 4, () => (depth > 0 && !random.oneIn(3) ? element(depth - 1) : leaf()));
  const element = (depth) => {
    const name = random.pick(['a', 'a', 'b', 'b', 'c', 'p:a', 'q:b']);
    return `<${name}${attributes()}>${content(depth)}</${name}>`;
  };
  const root = `<a n="${count++}" xmlns:p="urn:1" xmlns:q="urn:2">${element(3)}${content(3)}</a>`;
  // In libxml2 a root that comes first in its document does not precede what follows it.
  return random.oneIn(2) ? root : `<!--y-->${root}${random.pick(['', '<?pi 2?>'])}`;
}

/** A bare element name stands between « and », since it needs other words in standard XPath. */
class Expressions {
  #random;

  constructor(random) {
    this.#random = random;
  }

  any(depth) {
    return this[this.#random.pick(['nodes', 'nodes', 'nodes', 'string', 'number', 'boolean'])](depth);
  }

  nodes(depth) {
    return this.#choose(depth, [
      () => this.#path(depth),
      () => this.#path(depth),
      () => this.#path(depth),
      () => this.#path(depth),
      () => this.#path(depth),
      () => `(${this.nodes(depth - 1)} | ${this.nodes(depth - 1)})`,
      () => `(${this.nodes(depth)})[${this.#predicate(depth - 1)}]`,
      () => `(${this.nodes(depth - 1)})/${this.#step(depth - 1)}`,
      () => `id(${this.#random.pick(['"i3 i2"', '//@k', 'normalize-space()'])})`,
    ]);
  }

  string(depth) {
    const text = () => this.#textual(depth - 1);
    return this.#choose(depth, [
      () => `"${this.#random.pick([...TEXTS, '', 'a', 'p:a'])}"`,
      () => `${this.#random.pick(['string', 'normalize-space', 'name', 'local-name', 'namespace-uri'])}()`,
      () => `${this.#random.pick(['name', 'local-name', 'namespace-uri'])}(${this.nodes(depth - 1)})`,
      () => `${this.#random.pick(['string', 'normalize-space'])}(${text()})`,
      () => `concat(${text()}, ${text()}, ${text()})`,
      () => `substring-${this.#random.pick(['before', 'after'])}(${text()}, ${text()})`,
      () => `substring(${text()}, ${this.number(depth - 1)}${this.#random.pick(['', `, ${this.number(0)}`])})`,
      () => `translate(${text()}, ${text()}, ${this.string(0)})`,
    ]);
  }

  number(depth) {
    const operand = () => (this.#random.oneIn(3) ? `(${this.#numeric(depth - 1)})` : this.number(depth - 1));
    return this.#choose(depth, [
      () => this.#random.pick(['1', '2', '3', '0', '1.5', '.5', '2.', '-1']),
      () => `count(${this.nodes(depth - 1)})`,
      () => `count(${this.#step(depth - 1)})`,
      () => `count(${this.nodes(0)}/self::*/namespace::${this.#random.pick(['*', 'p', 'node()[. = "urn:2"]'])})`,
      () => `sum((${this.nodes(depth - 1)})/@n)`,
      () => `string-length(${this.#textual(depth - 1)})`,
      () => `${this.#random.pick(['number', 'floor', 'ceiling', 'round'])}(${this.#numeric(depth - 1)})`,
      () => `${operand()} ${this.#random.pick(['+', '-', '*', 'div', 'mod', '- -'])} ${operand()}`,
    ]);
  }

  boolean(depth) {
    const relation = () => this.#random.pick(RELATIONS);
    const short = () => this.#random.pick(['@k', '@n', '.', '«a»', '«b»/@k', '../@k', 'text()']);
    return this.#choose(depth, [
      () => `${short()} ${relation()} ${this.#random.oneIn(2) ? this.string(0) : this.number(0)}`,
      () => `${short()} ${relation()} ${this.#step(depth - 1)}${this.#random.pick(['', '/@k'])}`,
      () => `(${this.any(depth - 1)}) ${relation()} (${this.any(depth - 1)})`,
      () => `${this.nodes(depth - 1)} ${relation()} ${this.nodes(depth - 1)}`,
      () => `(${this.any(depth - 1)}) ${this.#random.pick(['and', 'or'])} ${this.boolean(depth - 1)}`,
      () => `${this.#random.pick(['not', 'boolean'])}(${this.any(depth - 1)})`,
      () => `${this.#random.pick(['contains', 'starts-with'])}(${this.#textual(depth - 1)}, ${this.string(0)})`,
      () => this.#random.pick(['lang("en")', 'lang("DE")', 'lang("en-GB")', 'true()', 'false()']),
    ]);
  }

  /** A path that only goes down, as a stream's does. */
  downward(depth) {
    const step = () => `${this.#random.pick(['/', '//'])}${this.#name()}${this.#predicates(depth)}`;
    return step() + this.#random.text(1, step);
  }

  #choose(depth, makers) {
    return (depth <= 0 ? makers[0] : this.#random.pick(makers))();
  }

  /** What may become a string. A number is cut to quarters, which need few digits. */
  #textual(depth) {
    if (this.#random.oneIn(5)) return `round((${this.number(depth)}) mod 1000 * 4) div 4`;
    return this[this.#random.pick(['nodes', 'nodes', 'string', 'string', 'boolean'])](depth);
  }

  #numeric(depth) {
    return this.#random.oneIn(2) ? this.#random.pick(['@k', '@n', '//@k', 'text()', 'true()']) : this.number(depth);
  }

  #path(depth) {
    const random = this.#random;
    const steps = this.#step(depth) + random.text(2, () => random.pick(['/', '/', '//']) + this.#step(depth - 1));
    return random.pick(['', '', '', '/', '//', '//', './/']) + steps;
  }

  #name() {
    return this.#random.pick(['*', '*', '«a»', '«a»', '«b»', '«c»', 'one:a', 'two:*']);
  }

  #step(depth) {
    const random = this.#random;
    if (random.oneIn(10)) return random.pick(['.', '..', '..']);
    if (random.oneIn(10))
      return random.pick(['@k', '@*', '@n', '@two:*', 'attribute::node()']) + this.#predicates(depth);
    const kind = random.pick(['node()', 'node()', 'text()', 'comment()', 'processing-instruction("pi")']);
    const axis = random.oneIn(3) ? '' : random.oneIn(10) ? 'self::*/following::' : `${random.pick(AXES)}::`;
    return axis + (random.oneIn(4) ? kind : this.#name()) + this.#predicates(depth);
  }

  #predicates(depth) {
    return depth <= 0 || this.#random.oneIn(3) ? '' : this.#random.text(2, () => `[${this.#predicate(depth - 1)}]`);
  }

  #predicate(depth) {
    const random = this.#random;
    const place = () =>
      `position() ${random.pick(RELATIONS)} ${random.pick(['2', '1.5', 'last()', 'last() - 1', '@k'])}`;
    return random.pick([
      () => random.pick(['1', '1', '2', 'last()', 'last() - 1', 'position() mod 2 = 0']),
      () => place() + random.pick(['', '', ` and ${place()}`, ` or ${this.boolean(0)}`]),
      () => this.boolean(depth + 1),
      () => this.boolean(depth),
      () => this.#step(depth),
      () => this.any(depth),
    ])();
  }
}

const ours = (text) => text.replace(/[«»]/g, '');
const standard = (text) => text.replace(/«(\w+)»/g, '*[local-name() = "$1"]');

module.exports = { documentOf, Expressions, NAMESPACES, ours, standard };
