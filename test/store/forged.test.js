// Bytes whose checksums are right and whose content is wrong.
import fc from 'fast-check';
import { Builder, concat, fromBinary, parse, XmlError } from '../../src/index.js';
import { shrinkBlocks } from '../../src/store/format/encoder.js';
import { Op } from '../../src/store/format/opcodes.js';
import { pulled, pushed, xmlErrorOf } from '../support/event-log.js';
import { assemble, blockOf, tablesWith, takeApart } from './forge.js';
import { readGolden } from './golden.js';

const A = [Op.StartBare, 0];
const { End, Stop } = Op;
const HUGE = [0xff, 0xff, 0xff, 0xff];
const stored = (structure, content, tables) =>
  assemble({ body: blockOf(structure, content), tables: tablesWith(tables) });

test('bytes put together from the specification alone open', () => {
  expect(fromBinary(stored([Op.Declare, 1, ...A, 2, End, Stop], 'hi')).toString()).toBe('<a xmlns:p="urn:p">hi</a>');
});

const DOCUMENT = { document: {} };
const WITH_CONTEXT = { attachments: [{ bindings: [], attributes: {} }] };
const doctype = '{"name":"a"}';

test.each([
  ['no end to the structure', stored([...A, End])],
  ['an element that never ends', stored([...A, Stop])],
  ['an end with no start', stored([End, Stop])],
  ['an early stop', stored([...A, Stop, End, Stop])],
  ['an unknown opcode', stored([0xff, Stop])],
  ['an opaque value', stored([Op.Opaque, 0, Stop], '', WITH_CONTEXT)],
  ['a name that is not in the table', stored([...A, Op.StartBare, 2, End, End, Stop])],
  ['a declaration as a name', stored([Op.StartBare, 1, End, Stop])],
  ['a name as a declaration', stored([Op.Declare, 0, ...A, End, Stop])],
  ['a declaration with no tag', stored([Op.Declare, 1, 1, Stop], 'x')],
  ['text beyond the content', stored([5, Stop], 'hi')],
  ['long text beyond the content', stored([...A, Op.Text, 0xc8, 0x01, End, Stop], 'x'.repeat(199))],
  ['text whose lengths add up to 2^32 more', stored([...A, Op.Text, ...HUGE, 0x0f, 3, End, Stop], 'hi')],
  ['four billion attributes', stored([Op.StartHuge, 0, 0, 0, 0, ...HUGE, End, Stop])],
  ['values that run backwards', stored([Op.StartNarrow + 4, 0, 0, 2, 0, 1, End, Stop], 'x')],
  ['details of a far attribute', stored([Op.AttributeType, ...HUGE, 0x0f, 1, ...A, End, Stop])],
  ['an endless number', stored([Op.Text, ...Array(200).fill(0x80), 0, Stop])],
  ['a context inside an element', stored([...A, Op.Context, 0, End, Stop], '', WITH_CONTEXT)],
  ['a context as binary content', stored([Op.Binary, 0, 0, Stop], '', WITH_CONTEXT)],
  ['a document with no root', stored([Stop], '', DOCUMENT)],
  ['a document with two roots', stored([...A, End, ...A, End, Stop], '', DOCUMENT)],
  ['two doctypes', stored([Op.Doctype, 12, Op.Doctype, 12, ...A, End, Stop], doctype + doctype, DOCUMENT)],
  ['markup as a name', stored([...A, End, Stop], '', { names: ['a><b', 0] })],
  ['four billion blocks', assemble({ blocks: -1, body: blockOf([Stop]), tables: tablesWith() })],
  ['a system id of 4 GiB', assemble({ systemId: -1, body: blockOf([Stop]), tables: tablesWith() })],
  [
    'four billion characters',
    assemble({ body: blockOf([Op.Text, ...HUGE, 0x0f, Stop], '', -1), tables: tablesWith() }),
  ],
  [
    'one binary value used twice',
    assemble({
      body: Buffer.concat([blockOf([Op.Binary, 0, 0, Op.Binary, 0, 0, Stop]), Buffer.of(1, 0, 0, 0, 7)]),
      tables: tablesWith({ attachments: [null] }),
    }),
  ],
])('%s is refused on loading', (_what, bytes) => {
  expect(xmlErrorOf(() => fromBinary(bytes)).code).toBe('corrupt-buffer');
});

test('a long run of records that are no events does not overflow the stack', () => {
  const spaces = Array(50_000).fill([Op.Space, 0]).flat();
  expect(pulled(fromBinary(stored([...spaces, ...A, End, Stop], '', DOCUMENT))).length).toBe(4);
});

describe('fuzzing', () => {
  const SECRET = 'SECRET';
  const RUNS = Number(process.env.FUZZ_RUNS ?? 1600);

  function inTinyBlocks() {
    shrinkBlocks(6);
    const bytes = parse(
      '<a x="é"><b xml:lang="en" xmlns="u">😀<c/>text</b>\n <d><e y="1" z="2"/>語</d></a>',
    ).toBinary();
    shrinkBlocks();
    return bytes;
  }

  const seeds = [...['document', 'mark', 'forest'].map((name) => readGolden(name)), inTinyBlocks()];

  function skipAndFail(buffer) {
    const reader = buffer.reader();
    const messages = [];
    while (reader.next() !== null) {
      messages.push(xmlErrorOf(() => reader.fail('no')).message);
      if (reader.type === 'startElement' && reader.depth > 1) reader.skip();
    }
    return messages;
  }

  const USES = [
    pushed,
    pulled,
    skipAndFail,
    (buffer) => buffer.toString({ indent: 1, inheritedAttributes: true }),
    (buffer) => [buffer.text, buffer.inScopeNamespaces, buffer.byteLength, buffer.equals(buffer), buffer.name],
    (buffer) => buffer.select('//*').map((mark) => fromBinary(mark.children().toBinary()).toString()),
    (buffer) => concat([buffer, buffer.detach()]).toString(),
    (buffer) => buffer.replay(new Builder()),
    (buffer) => buffer.toCanonical(),
  ];

  function orXmlError(action) {
    try {
      return action();
    } catch (error) {
      if (error instanceof XmlError) return undefined;
      throw error;
    }
  }

  /** Returns whether the bytes opened. They lie between secrets, and another secret has just been parsed. */
  function survives(bytes) {
    parse(`<${SECRET}>${SECRET.repeat(100)}</${SECRET}>`)
      .detach()
      .toString();
    const padding = Buffer.from(SECRET.repeat(50));
    const surrounded = Buffer.concat([padding, bytes, padding]).subarray(padding.length, -padding.length);
    const buffer = orXmlError(() => fromBinary(surrounded, { copy: false }));
    if (buffer === undefined) return false;
    const output = JSON.stringify(USES.map((use) => orXmlError(() => use(buffer))));
    expect(output).not.toContain(SECRET);
    expect(output.length).toBeLessThan(100 * bytes.length);
    return true;
  }

  function fuzz(arbitrary, forge, numRuns) {
    let opened = 0;
    const property = fc.property(fc.constantFrom(...seeds), arbitrary, (seed, change) => {
      if (survives(assemble(forge(takeApart(seed), change)))) opened++;
    });
    fc.assert(property, { seed: 5, numRuns });
    // Both outcomes must be common, or the run has shown little.
    expect(opened / numRuns).toBeGreaterThan(0.05);
    expect(opened / numRuns).toBeLessThan(0.95);
  }

  test('changed events cause nothing but an XmlError, and show no other data', () => {
    const byte = fc.oneof(fc.nat(255), fc.nat(4), fc.integer({ min: Op.End, max: Op.Opaque }));
    const edit = fc.record({ at: fc.noBias(fc.nat(9999)), byte, swaps: fc.boolean() });
    const change = (parts, edits) => {
      const { body } = parts;
      for (const { at, byte: value, swaps } of edits) {
        const [i, j] = [at % body.length, (at + 1 + (value % 4)) % body.length];
        if (swaps) [body[i], body[j]] = [body[j], body[i]];
        else body[i] = value;
      }
      return parts;
    };
    fuzz(fc.array(edit, { minLength: 1, maxLength: 3 }), change, RUNS);
  });

  test('nor do changed tables', () => {
    const odd = fc.constantFrom(undefined, null, -1, 0, 1, 1e300, '', ':', 'p:', 'xml:a', 'length', '__proto__', '1.1');
    const slots = (holder) =>
      Object.entries(holder).flatMap(([key, value]) => [
        [holder, key],
        ...(value && typeof value === 'object' ? slots(value) : []),
      ]);
    const change = (parts, [at, value]) => {
      const tables = JSON.parse(parts.tables);
      const all = slots(tables);
      const [holder, key] = all[at % all.length];
      holder[key] = value;
      return { ...parts, tables: Buffer.from(JSON.stringify(tables)) };
    };
    fuzz(fc.tuple(fc.noBias(fc.nat(9999)), fc.oneof(odd, odd, fc.jsonValue({ maxDepth: 1 }))), change, RUNS / 4);
  });
});
