import { trimSpace } from '../../model/chars.js';
import { XML_NAMESPACE } from '../../model/name.js';
import { Axis, bareStep, type Expression, Kind, type Step, type Type } from '../syntax.js';
import { along, inOrder, type Nodes } from './axes.js';
import { toNumber } from './convert.js';
import type { Evaluator } from './evaluator.js';
import type { Tree } from './tree.js';
import type { Run } from './walk.js';

type Make = (evaluator: Evaluator, operands: readonly Expression[], level: number) => Run<unknown>;

/** Its result, the fewest and the most arguments, what they become, and how it is made ready to run. */
type Definition = readonly [Type, number, number, Type, Make];

const SPACES = /[ \t\r\n]+/g;
const SURROGATE = /[\uD800-\uDFFF]/;

/** A function of its arguments' values alone. */
function pure<Value>(type: Type, least: number, most: number, takes: Type, body: (...values: Value[]) => unknown) {
  const make: Make = (evaluator, operands, level) => {
    const [a, b, c] = operands.map((operand) => evaluator.as(takes, operand, level) as Run<Value>);
    if (b === undefined) return (node, position, size) => body(a(node, position, size));
    return (node, position, size) => body(a(node, position, size), b(node, position, size), c?.(node, position, size));
  };
  return [type, least, most, takes, make] as const;
}

function nameFunction(part: 'local' | 'uri' | 'qname'): Definition {
  const make: Make = (evaluator, [operand], level) => {
    const first = evaluator.first(operand, level);
    return (node, position, size) => {
      const found = first(node, position, size);
      return found < 0 ? '' : evaluator.tree.nameOf(found)[part];
    };
  };
  return ['string', 0, 1, 'nodes', make];
}

/** XPath counts characters, where JavaScript counts UTF-16 units. */
function charactersOf(text: string): string | string[] {
  return SURROGATE.test(text) ? [...text] : text;
}

const substring: Make = (evaluator, operands, level) => {
  const text = evaluator.string(operands[0], level);
  const [start, length] = operands.slice(1).map((operand) => evaluator.number(operand, level));
  return (node, position, size) => {
    const first = Math.round(start(node, position, size));
    const end = length === undefined ? Infinity : first + Math.round(length(node, position, size));
    if (!(first < end && end > 1)) return '';
    const part = charactersOf(text(node, position, size)).slice(Math.max(first, 1) - 1, end - 1);
    return typeof part === 'string' ? part : part.join('');
  };
};

const translate: Make = (evaluator, operands, level) => {
  const [text, from, to] = operands.map((operand) => evaluator.string(operand, level));
  let known = ['', ''];
  let table = new Map<string, string>();
  return (node, position, size) => {
    const pair = [from(node, position, size), to(node, position, size)];
    if (pair[0] !== known[0] || pair[1] !== known[1]) {
      const replacements = [...pair[1]];
      table = new Map([...pair[0]].map((char, i) => [char, replacements[i] ?? ''] as const).reverse());
      known = pair;
    }
    let result = '';
    for (const char of text(node, position, size)) result += table.get(char) ?? char;
    return result;
  };
};

function xmlAttribute(axis: Axis, local: string): Step {
  return { ...bareStep(axis, Kind.Attribute), test: { uri: XML_NAMESPACE, local, prefix: 'xml' } };
}

function elementsById(tree: Tree): Map<string, number> {
  const attributes = inOrder(tree, tree.ids.concat(along(tree, xmlAttribute(Axis.Descendant, 'id'), [0])));
  return new Map(attributes.toReversed().map((node) => [trimSpace(tree.valueOf(node)), tree.parents[node]]));
}

const id: Make = (evaluator, [operand], level) => {
  const { tree } = evaluator;
  const index = evaluator.once(() => elementsById(tree));
  const texts = evaluator.strings(operand, level);
  return (node, position, size): Nodes => {
    const tokens = texts(node, position, size).flatMap((text) => text.split(SPACES));
    const elements = tokens.flatMap((token) => (token === '' ? [] : (index().get(token) ?? [])));
    return inOrder(tree, elements);
  };
};

const lang: Make = (evaluator, [operand, context], level) => {
  const { tree } = evaluator;
  const wanted = evaluator.string(operand, level);
  const self = evaluator.first(context, level);
  const step = xmlAttribute(Axis.Attribute, 'lang');
  const known = evaluator.once(() => new Map<number, string | undefined>());
  const languageOf = (start: number): string | undefined => {
    const languages = known();
    const passed: number[] = [];
    let node = start;
    for (; node > 0 && !languages.has(node); node = tree.parents[node]) {
      const [own] = along(tree, step, [node]);
      if (own === undefined) passed.push(node);
      else return tree.valueOf(own);
    }
    const language = node > 0 ? languages.get(node) : tree.scopeOf(start).inherited.lang;
    for (const each of passed) languages.set(each, language);
    return language;
  };
  return (node, position, size) => {
    const language = languageOf(self(node, position, size));
    return (
      language !== undefined &&
      `${language}-`.toLowerCase().startsWith(`${wanted(node, position, size)}-`.toLowerCase())
    );
  };
};

const sum: Make = (evaluator, [operand], level) => {
  const nodes = evaluator.nodes(operand, level);
  return (node, position, size) =>
    nodes(node, position, size).reduce((total, each) => total + toNumber(evaluator.tree.valueOf(each)), 0);
};

const concat: Make = (evaluator, operands, level) => {
  const parts = operands.map((operand) => evaluator.string(operand, level));
  return (node, position, size) => parts.reduce((text, part) => text + part(node, position, size), '');
};

const cast = (type: Type, least: number): Definition => {
  return [type, least, 1, type, (evaluator, [operand], level) => evaluator.as(type, operand, level)];
};

let functions: Readonly<Record<string, Definition>> | undefined;

/** XPath's core library. */
export function library(): Readonly<Record<string, Definition>> {
  functions ??= {
    last: ['number', 0, 0, 'number', () => (_node, _position, size) => size],
    position: ['number', 0, 0, 'number', () => (_node, position) => position],
    count: ['number', 1, 1, 'nodes', (evaluator, [operand], level) => evaluator.count(operand, level)],
    id: ['nodes', 1, 1, 'string', id],
    'local-name': nameFunction('local'),
    'namespace-uri': nameFunction('uri'),
    name: nameFunction('qname'),
    string: cast('string', 0),
    concat: ['string', 2, Infinity, 'string', concat],
    'starts-with': pure<string>('boolean', 2, 2, 'string', (text, part) => text.startsWith(part)),
    contains: pure<string>('boolean', 2, 2, 'string', (text, part) => text.includes(part)),
    'substring-before': pure<string>('string', 2, 2, 'string', (text, part) => text.substring(0, text.indexOf(part))),
    'substring-after': pure<string>('string', 2, 2, 'string', (text, part) => {
      const at = text.indexOf(part);
      return at < 0 ? '' : text.slice(at + part.length);
    }),
    substring: ['string', 2, 3, 'string', substring],
    'string-length': pure<string>('number', 0, 1, 'string', (text) => charactersOf(text).length),
    'normalize-space': pure<string>('string', 0, 1, 'string', (text) => trimSpace(text).replace(SPACES, ' ')),
    translate: ['string', 3, 3, 'string', translate],
    boolean: cast('boolean', 1),
    not: pure<boolean>('boolean', 1, 1, 'boolean', (value) => !value),
    true: ['boolean', 0, 0, 'boolean', () => () => true],
    false: ['boolean', 0, 0, 'boolean', () => () => false],
    lang: ['boolean', 1, 1, 'string', lang],
    number: cast('number', 0),
    sum: ['number', 1, 1, 'nodes', sum],
    floor: pure<number>('number', 1, 1, 'number', Math.floor),
    ceiling: pure<number>('number', 1, 1, 'number', Math.ceil),
    round: pure<number>('number', 1, 1, 'number', Math.round),
  };
  return functions;
}
