import fc from 'fast-check';
import { rangeOf } from '../../src/buffer/stream-buffer.js';
import { Builder, parse, TextFlags, XmlWriter } from '../../src/index.js';
import { Cursor } from '../../src/store/format/cursor.js';
import { shrinkBlocks } from '../../src/store/format/encoder.js';
import { printContent } from '../../src/write/printer/printer.js';

/** `XmlWriter` takes events one by one, and so never uses the printer. */
function expectAsWritten(buffer, options) {
  let written = '';
  buffer.replay(new XmlWriter((piece) => (written += piece), options));
  expect(buffer.toString(options) === written).toBe(true);
}

function isPrinted(buffer) {
  const cursor = new Cursor(rangeOf(buffer));
  cursor.next();
  return printContent(cursor, true) !== undefined;
}

const unit = fc.constantFrom(...'ab <>&"\'\t\n\r]é語😀', 'plain text of some length', 'яяяяяяяяя', '\n  ');
const text = fc.string({ unit, maxLength: 24 });
const name = fc.constantFrom('a', 'é', 'p:b', 'a-name-of-more-than-sixteen-bytes');
const step = fc.oneof(
  fc.tuple(name, fc.dictionary(name, text, { maxKeys: 3 }), text).map(([tag, attributes, uri]) => (builder, open) => {
    builder.startElement(tag, { ...attributes, 'xmlns:p': `u${uri}` });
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

test('toString gives what XmlWriter does, for any events, marks and fragment edges', () => {
  fc.assert(
    fc.property(
      fc.array(step, { maxLength: 30, size: 'max' }),
      fc.constantFrom(5, 40, 1e6),
      fc.boolean(),
      (steps, size, selfClose) => {
        shrinkBlocks(size);
        const builder = new Builder();
        const open = [];
        builder.startElement('root');
        for (const take of steps) take(builder, open);
        for (let i = 0; i <= open.length; i++) builder.endElement();
        for (const mark of builder.finish().select('//*')) expectAsWritten(mark, { selfClose });
      },
    ),
    { seed: 21, numRuns: 300 },
  );
});

test.each([
  ['many pieces', `<r>${'<e a="é"/><f>x&amp;</f>'.repeat(9000)}</r>`, true],
  ['a value that grows sixfold', `<r><e a='${'"'.repeat(60_000)}'/></r>`, true],
  ['entities and defaults', '<!DOCTYPE r [<!ENTITY e "é<b/>"><!ATTLIST b c CDATA "d">]><r>&e;<b/></r>', true],
  ['a value longer than its memory', `<r><e/>${'x'.repeat(100_000)}</r>`, false],
  ['more names than its table', `<r>${Array.from({ length: 9000 }, (_, i) => `<e${i}/>`).join('')}</r>`, false],
  ['a long name', `<r><${'n'.repeat(5000)}/></r>`, false],
  ['more depth than its stack', `${'<e>'.repeat(5000)}${'</e>'.repeat(5000)}`, false],
  ['start tags without end', `${`<${'e'.repeat(600)}>`.repeat(400)}${`</${'e'.repeat(600)}>`.repeat(400)}`, false],
  ['a skipped entity', '<!DOCTYPE r SYSTEM "r.dtd"><r><e a="&x;"/>&y;</r>', false],
])('%s', (_, xml, isByPrinter) => {
  const buffer = parse(xml, { limits: { depth: 5000 }, locations: xml.length < 100 });
  expect(isPrinted(buffer.first('/*'))).toBe(isByPrinter);
  expectAsWritten(buffer);
});
