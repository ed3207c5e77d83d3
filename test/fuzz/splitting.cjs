// Two properties of splitting, for the fuzzer and for the seeded test: ranges give what one pass gives, and a broken
// record leaves its neighbours as they were.
const { deepStrictEqual, ok } = require('node:assert');
const { inspect } = require('node:util');
const { caseOf } = require('./cases.cjs');

const PATHS = ['/*', '/*/*', '//a', '//*[2]', '/*/*[2]/*', '/*/*[position() mod 2 = 1]', '//*[a]', '//b | //item[@id]'];

function errorOf(error) {
  if (error.name !== 'XmlError') throw error;
  const { code, line, column, offset, path } = error;
  return { code, line, column, offset, path };
}

/** All that a user can see of a pass, in order. */
async function outcomeOf(library, source, path, { mends, ...options }) {
  const seen = [];
  const onBrokenRecord = ({ error, start, end, bytes }) => {
    seen.push({ broken: Buffer.from(bytes).toString('latin1'), start, end, error: errorOf(error) });
  };
  try {
    const records = library.split(source, path, { ...options, origin: true, ...(mends && { onBrokenRecord }) });
    for await (const record of records) {
      const { start, end, ancestors } = record.origin;
      const above = ancestors.map(({ name, attributes }) => [
        name.qname,
        name.uri,
        Array.from({ length: attributes.length }, (_, i) => [attributes.name(i).qname, attributes.value(i)]).sort(),
      ]);
      const lines = [];
      let locator;
      record.replay({
        setLocator: (given) => (locator = given),
        startElement: () => lines.push(locator.line, locator.column),
      });
      seen.push({ xml: record.toString({ inheritedAttributes: true }), start, end, above, lines });
    }
  } catch (error) {
    seen.push({ fatal: errorOf(error) });
  }
  return seen;
}

async function outcomeByRanges(library, random, input, path, { mends, ...options }) {
  const seen = [];
  const bytes = random.pick([1, 60, 500]);
  try {
    const scanOptions = { ...options, bytes, ...(mends && { onBrokenRecord() {} }) };
    for await (const found of library.ranges(random.chunks(input), path, scanOptions)) {
      const range = JSON.parse(JSON.stringify(found));
      const part = random.chunks(input.slice(range.start, range.end));
      seen.push(...(await outcomeOf(library, part, path, { ...options, mends, range })));
      // A fault in an entity that also holds a record ends both that record's range and the scan.
      if (seen.at(-1)?.fatal !== undefined) break;
    }
  } catch (error) {
    seen.push({ fatal: errorOf(error) });
  }
  return seen;
}

async function checkAllWays(library, random, input, path, options) {
  const whole = await outcomeOf(library, input, path, { ...options, engine: 'js' });
  const mixed = { ...options, engine: random.pick(['js', 'wasm', 'wasm']) };
  deepStrictEqual(await outcomeOf(library, random.chunks(input), path, mixed), whole);
  deepStrictEqual(await outcomeByRanges(library, random, input, path, mixed), whole);
  return whole;
}

async function explained(what, check) {
  try {
    return await check();
  } catch (error) {
    const shown = inspect({ ...what, input: String(what.input) }, { maxStringLength: 3000, breakLength: Infinity });
    throw new Error(`${error.name === 'AssertionError' ? error.message.slice(0, 2500) : error.stack}\n${shown}`);
  }
}

const ATTRIBUTES = [
  '',
  '',
  ' id="1"',
  ' xml:lang="de"',
  ' xml:base="d/"',
  ' xmlns="urn:d"',
  ' xmlns:p="urn:q" p:k="&#10;&lt;"',
];
const LEAVES = ['x', '日本', '\r\n', '\n', '<!--<a>-->', '<![CDATA[</a><a>]]>', '<?pi <a>?>', '<p:c/>'];
const SAVINGS = [(text) => text, (text) => Buffer.from(text), (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')];
const LEGACY_SAVINGS = [
  ['Shift_JIS', '\x93\xFA\x96\x7B'],
  ['ISO-2022-JP', '\x1B$BF|K\\\x1B(B'],
  ['windows-1252', '\xE9\x80'],
].map(
  ([label, word]) =>
    (text) =>
      Buffer.from(`<?xml version="1.0" encoding="${label}"?>${text}`.replaceAll('日本', word), 'latin1'),
);

/** A document with many records: nested, in entities, and among what only looks like them. */
function denseCase(random) {
  const content = (depth, leaves) =>
    random.text(4, () => {
      if (depth === 0 || random.oneIn(3)) return random.pick(leaves);
      const name = random.pick(['a', 'b', 'item']);
      return `<${name}${random.pick(ATTRIBUTES)}>${content(depth - 1, leaves)}</${name}>`;
    });
  const declarations = `<!ENTITY e '${content(2, ['x'])}'><!ENTITY f '${content(1, ['&e;'])}'><!ATTLIST b k CDATA "v">`;
  const faults = random.oneIn(3) ? ['&', '<', '</b>', '<a>'] : [];
  const leaves = [...LEAVES, ...LEAVES, '&e;', '&f;', '&e;', '&f;', ...faults];
  const text = `<!DOCTYPE r [${declarations}]>\n<r xmlns:p="urn:p">${content(3, leaves)}${content(3, leaves)}</r>\n`;
  const options = { locations: random.oneIn(3), repair: random.oneIn(3) ? ['ampersands'] : [] };
  return { input: random.pick([...SAVINGS, ...LEGACY_SAVINGS])(text), options };
}

/** Any documents, sound or damaged, alone or end to end. Returns how many records there were. */
async function checkRanges(library, random) {
  const make = random.pick([caseOf, denseCase]);
  const {
    input: first,
    options: { limits: _, ...options },
  } = make(random);
  let input = first;
  if (!options.fragment && typeof input !== 'string' && random.oneIn(3)) {
    options.concatenated = true;
    input = Buffer.concat([input, ...random.list(3, () => Buffer.from(make(random).input))]);
  }
  options.mends = random.oneIn(2);
  const path = random.pick(PATHS);
  return explained({ input, path, options }, async () => {
    return (await checkAllWays(library, random, input, path, options)).filter(({ xml }) => xml !== undefined).length;
  });
}

const FILLINGS = [
  'Tea',
  'é日本',
  '\r\n',
  '&amp;&e;',
  '<name k="a>b/>">x</name>',
  '<p:x/>',
  '<!-- </item><item> -->',
  '<![CDATA[</item><item id="0">]]>',
  '<?pi </item>?>',
];
const NESTED = ['<item>inner</item>', '<item/>'];

/** Each takes a record's start tag less its `>`, and its content. */
const DAMAGES = [
  (tag, body) => `${tag}>${body}a < b</item>`,
  (tag, body) => `${tag}>R&D ${body}</item>`,
  (tag, body) => `${tag}>&nope;${body}</item>`,
  (tag, body) => `${tag}>\x01${body}</item>`,
  (tag, body) => `${tag}><b>${body}</item>`,
  (tag, body) => `${tag}><b>${body}</i></item>`,
  (tag, body) => `${tag}><u:b/>${body}</item>`,
  (tag, body) => `${tag}><!-- a -- </item> -->${body}</item>`,
  (tag, body) => `${tag} size="<5">${body}</item>`,
  (tag, body) => `${tag} note="<b>x</b>">${body}</item>`,
  (tag, body) => `${tag} size=5>${body}</item>`,
  (tag, body) => `${tag} size="5>${body}</item>`,
  (tag) => `${tag} a="1" a="2"/>`,
  (tag) => `${tag} a="1/>`,
];
/** After these, only a record that has none nested in it has one plain extent. */
const BAD_ENDS = [
  (tag, body) => `${tag}>${body}</itme>`,
  (tag, body) => `${tag}>${body}</b></item>`,
  (tag, body) => `${tag}>${body}.`,
  (tag, body) => `${tag}>${body}<name>Ja`,
  (tag, body) => `${tag}>${body}<name k="1`,
];

/** A feed is split as it is, and with some of its records damaged. Returns how many those were. */
async function checkBrokenRecords(library, random) {
  const pieces = ['<!DOCTYPE feed [<!ENTITY e "E"><!ATTLIST item kind CDATA "plain">]><feed xmlns:p="urn:p">'];
  const records = [];
  for (let shop = 0; shop < 2; shop++) {
    pieces.push(`<shop xml:lang="l${shop}">`);
    for (let count = 1 + random.below(5); count > 0; count--) {
      const tag = `<item id="${records.length}"`;
      const hasBadEnd = random.oneIn(8);
      const body = random.text(3, () => random.pick(hasBadEnd ? FILLINGS : [...FILLINGS, ...NESTED]));
      const damage = hasBadEnd ? random.pick(BAD_ENDS) : random.oneIn(4) ? random.pick(DAMAGES) : undefined;
      records.push({ good: `${tag}>${body}</item>`, bad: damage?.(tag, body) });
      pieces.push(records.at(-1), random.pick(['', '\n']));
    }
    pieces.push('</shop>');
  }
  pieces.push('</feed>');
  const save = random.pick(SAVINGS);
  const clean = save(pieces.map((piece) => piece.good ?? piece).join(''));
  const input = save(pieces.map((piece) => piece.bad ?? piece.good ?? piece).join(''));
  const path = random.pick([
    '/feed/shop/item',
    '//item',
    '/feed/shop/item[position() mod 3 != 0]',
    '/feed/shop[2]/item | /feed/shop[1]/item',
  ]);
  return explained({ input, path }, async () => {
    const seen = await checkAllWays(library, random, input, path, { mends: true });
    const isSpared = ({ xml }) => records[/id="(\d+)"/.exec(xml)[1]].bad === undefined;
    const brief = ({ xml, above }) => ({ xml, above });
    const expected = (await outcomeOf(library, clean, path, {})).filter(isSpared).map(brief);
    deepStrictEqual(seen.filter(({ broken }) => broken === undefined).map(brief), expected);
    const encoding = input[0] === 0xff ? 'utf16le' : 'utf8';
    const broken = seen.filter(({ broken }) => broken !== undefined);
    const texts = broken.map(({ broken }) => Buffer.from(broken, 'latin1').toString(encoding));
    deepStrictEqual(texts, records.map(({ bad }) => bad).filter(Boolean));
    for (const { start, end, error } of broken) ok(start <= error.offset && error.offset <= end);
    return broken.length;
  });
}

module.exports = { checkBrokenRecords, checkRanges };
