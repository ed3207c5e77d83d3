// libxml2 as a second opinion on XPath.
import { inspect, isDeepStrictEqual } from 'node:util';
import { ParseOption, XmlDocument } from 'libxml2-wasm';
import { documentOf, Expressions, NAMESPACES, ours, standard } from './expressions.cjs';

const EXPRESSIONS_PER_CASE = 6;
const PARSING =
  ParseOption.XML_PARSE_NOCDATA |
  ParseOption.XML_PARSE_NOENT |
  ParseOption.XML_PARSE_DTDATTR |
  ParseOption.XML_PARSE_NO_XXE;
const options = { namespaces: NAMESPACES };

/** Calls `use` with a function that evaluates an expression in libxml2, and gives what `evaluate` should. */
export function withLibxml2(xml, use, { atRoot = false } = {}) {
  const document = XmlDocument.fromBuffer(Buffer.from(xml), { option: PARSING });
  const context = atRoot ? document.root : document.root.get('/');
  try {
    return use((expression) => {
      const result = context.eval(expression, NAMESPACES);
      return Array.isArray(result) ? result.map((node) => node.content) : result;
    });
  } finally {
    document.dispose();
  }
}

function checkSame(what, expected, actual) {
  // XPath cannot tell the two zeros apart but by dividing, which is checked where an expression does it.
  if (expected === actual || isDeepStrictEqual(expected, actual)) return;
  throw new Error(`${what}\n  libxml2: ${inspect(expected)}\n  ours:    ${inspect(actual)}`);
}

const numbersOf = (buffers) => buffers.map((buffer) => buffer.attribute('n'));

function checkExpression(buffer, theirs, text) {
  const expected = theirs(standard(text));
  checkSame(ours(text), expected, buffer.evaluate(ours(text), options));
  if (!Array.isArray(expected)) return;
  const elements = `(${text})/self::*`;
  const numbers = theirs(standard(`${elements}/@n`));
  checkSame(ours(elements), numbers, numbersOf(buffer.select(ours(elements), options)));
}

async function checkSplit(library, random, xml, text, numbers) {
  const records = [];
  try {
    for await (const record of library.split(random.chunks(xml), ours(text), options)) records.push(record);
  } catch (error) {
    if (/a stream holds one record/.test(error.reason)) return;
    throw error;
  }
  const inner = new Set(records.flatMap((record) => record.values('.//*/@n')));
  const outermost = numbers.filter((number) => !inner.has(number));
  checkSame(`split at ${ours(text)}`, outermost, numbersOf(records));
}

/** Throws unless the two agree on some random expressions over a random document, and over a mark in it. */
export async function checkXPath(library, random) {
  let xml = documentOf(random);
  const expressions = new Expressions(random);
  const checkSome = (buffer) => (theirs) => {
    for (let i = 0; i < EXPRESSIONS_PER_CASE; i++)
      checkExpression(buffer, theirs, expressions.any(1 + random.below(3)));
  };
  try {
    const document = library.parse(xml);
    withLibxml2(xml, checkSome(document));
    const path = expressions.downward(2);
    const numbers = withLibxml2(xml, (theirs) => theirs(standard(`${path}/@n`)));
    checkSame(ours(path), numbers, numbersOf(document.select(ours(path), options)));
    await checkSplit(library, random, xml, path, numbers);
    // The root has no `xml:lang` to hand down, so the text of this mark is all that it knows.
    const mark = document.first('/*/*');
    xml = mark.toString();
    withLibxml2(xml, checkSome(mark), { atRoot: true });
  } catch (error) {
    throw new Error(`${error.name === 'Error' ? error.message : error.stack}\nDocument: ${xml}`);
  }
}
