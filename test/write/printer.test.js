import fc from 'fast-check';
import { rangeOf } from '../../src/buffer/stream-buffer.js';
import { Builder, parse, TextFlags, XmlWriter } from '../../src/index.js';
import { Cursor } from '../../src/store/format/cursor.js';
import { shrinkBlocks } from '../../src/store/format/encoder.js';
import { CanonicalWriter } from '../../src/write/canonical.js';
import { Status } from '../../src/write/printer/layout.js';
import { printContent } from '../../src/write/printer/printer.js';

/** `XmlWriter` takes events one by one, and so never uses the printer. */
function expectAsWritten(buffer, options) {
  let written = '';
  buffer.replay(new XmlWriter((piece) => (written += piece), options));
  expect(buffer.toString(options) === written).toBe(true);
  expect(Buffer.from(written).equals(buffer.toXmlBytes(options))).toBe(true);
}

const CANONICAL_FORMS = [{}, { exclusive: true, comments: true }, { exclusive: true, inclusivePrefixes: 'q #default' }];

function expectAsCanonical(buffer) {
  for (const options of CANONICAL_FORMS) {
    let written = '';
    buffer.replay(new CanonicalWriter((piece) => (written += piece), options));
    expect(buffer.toCanonical(options) === written).toBe(true);
  }
}

const many = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');

function isPrinted(buffer) {
  const cursor = new Cursor(rangeOf(buffer));
  cursor.next();
  return printContent(cursor, { style: 0, take() {} }) !== Status.GaveUp;
}

const unit = fc.constantFrom(...'ab <>&"\'\t\n\r]é語😀', 'plain text of some length', 'яяяяяяяяя', '\n  ');
const text = fc.string({ unit, maxLength: 24 });
const name = fc.constantFrom(
  'a',
  'é',
  'p:b',
  'q:c',
  'p:aé',
  'sorted-late',
  'sorted-early',
  'a-name-of-much-more-than-thirty-two-bytes',
);
const declarations = fc.dictionary(
  fc.constantFrom('xmlns', 'xmlns:p', 'xmlns:q'),
  fc.oneof(
    fc.constantFrom('u', 'v'),
    text.map((uri) => `u${uri}`),
  ),
);
const step = fc.oneof(
  fc
    .tuple(name, fc.dictionary(name, text, { maxKeys: 4 }), declarations)
    .map(([tag, attributes, own]) => (builder, open) => {
      builder.startElement(tag, { ...attributes, ...own });
      open.push(tag);
    }),
  fc.constant((builder, open) => open.pop() && builder.endElement()),
  fc.tuple(text, fc.constantFrom(0, 0, TextFlags.CDATA, TextFlags.IGNORABLE)).map(
    ([value, flags]) =>
      (builder) =>
        builder.text(value, flags),
  ),
  fc.constantFrom('', ' é<😀> ').map((value) => (builder) => builder.comment(value)),
  fc.constantFrom('', 'a="語"').map((data) => (builder) => builder.processingInstruction('pi', data)),
);

afterEach(() => shrinkBlocks());

test('the printer gives what the writers do, for any events, marks and block edges', () => {
  fc.assert(
    fc.property(
      fc.array(step, { maxLength: 30, size: 'max' }),
      fc.constantFrom(5, 40, 1e6),
      fc.boolean(),
      (steps, size, selfClose) => {
        shrinkBlocks(size);
        const builder = new Builder();
        const open = [];
        builder.startElement('root', { 'xmlns:p': 'u', 'xmlns:q': 'v' });
        for (const take of steps) take(builder, open);
        for (let i = 0; i <= open.length; i++) builder.endElement();
        for (const mark of builder.finish().select('//*')) {
          expectAsWritten(mark, { selfClose });
          expectAsCanonical(mark);
        }
      },
    ),
    { seed: 21, numRuns: 300 },
  );
});

test.each([
  ['many pieces', `<r>${'<e a="é"/><f>x&amp;</f>'.repeat(9000)}</r>`, true],
  ['more output than is gathered at once', `<r a="é">${`<e>${'😀語x'.repeat(2000)}</e>`.repeat(600)}</r>`, true],
  ['a value that grows sixfold', `<r><e a='${'"'.repeat(60_000)}'/></r>`, true],
  ['entities and defaults', '<!DOCTYPE r [<!ENTITY e "é<b/>"><!ATTLIST b c CDATA "d">]><r>&e;<b/></r>', true],
  [
    'values longer than its memory',
    `<r>${many(5, (i) => `<e>${'xé'.slice(0, i % 3)}${'語😀&amp;x'.repeat(30_000 + i)}</e>`)}</r>`,
    true,
  ],
  [
    'long attributes, comments and sections',
    `<r><e b="é" a="${'я'.repeat(99_000)}"/><!--${'я'.repeat(99_000)}--><![CDATA[${']>'.repeat(99_000)}]]></r>`,
    true,
  ],
  ['a long attribute on the root', `<r a="${'x'.repeat(200_000)}"><e/>t</r>`, true],
  [
    'more names than its table',
    `<r>${many(20_000, (i) => `<element-number-${i}><a/></element-number-${i}>`)}</r>`,
    true,
  ],
  ['many declarations', `<r><e ${many(9000, (i) => `xmlns:p${i}="u${i}" `)}><p7:a p9:b="" p10:b=""/></e></r>`, true],
  ['many attributes', `<r><e ${many(300, (i) => `a${i}="${i}" `)}/></r>`, true],
  ['long names', `<r>${`<${'e'.repeat(9000)}>`.repeat(40)}${`</${'e'.repeat(9000)}>`.repeat(40)}</r>`, true],
  ['a very long namespace', `<r><e xmlns="${'u'.repeat(30_000)}"/></r>`, false],
  ['more depth than its stack', `${'<e>'.repeat(5000)}${'</e>'.repeat(5000)}`, false],
])('the printer and the writers agree on %s', (_, xml, isByPrinter) => {
  const buffer = parse(xml, { limits: { depth: 5000 }, locations: xml.length < 100 });
  expect(isPrinted(buffer.first('/*'))).toBe(isByPrinter);
  expectAsWritten(buffer);
  expectAsCanonical(buffer);
});

test.each(['<e/>&y;', '<e a="&x;"/>'])('an unread entity is written as it came, in %s', (content) => {
  const xml = `<!DOCTYPE r SYSTEM "r.dtd"><r>${content}</r>`;
  expect(parse(xml).toString()).toBe(xml);
  expect(() => parse(xml).toCanonical()).toThrow(expect.objectContaining({ code: 'skipped-entity' }));
});
