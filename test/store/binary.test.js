import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { rangeOf } from '../../src/buffer/stream-buffer.js';
import { fromBinary, parse, TextFlags } from '../../src/index.js';
import { Op } from '../../src/store/format/opcodes.js';
import { isStartTag, OPERANDS, RecordReader } from '../../src/store/format/records.js';
import { pulled, pushed, readerAt, xmlErrorOf } from '../support/event-log.js';
import { documentEventsOf, forRandomTrees, xmlOf } from '../support/model-tree.js';
import { ROOT } from '../support/needs.js';
import { GOLDEN_NAMES, readGolden } from './golden.js';

const hex = (bytes) => Buffer.from(bytes).toString('hex');

test('a stored document has the same events, and is stored as the same bytes', () => {
  forRandomTrees((tree, options) => {
    const buffer = parse(xmlOf(tree), { ...options, systemId: 'é.xml' });
    const bytes = buffer.toBinary();
    const loaded = fromBinary(bytes);
    expect([loaded.systemId, pushed(loaded), pulled(loaded)]).toEqual([
      'é.xml',
      documentEventsOf(tree),
      documentEventsOf(tree),
    ]);
    expect([hex(buffer.toBinary()), hex(loaded.toBinary())]).toEqual([hex(bytes), hex(bytes)]);
    const mark = buffer.select('//*').at(-1);
    expect(hex(mark.detach().toBinary())).toBe(hex(mark.toBinary()));
  });
});

test('bytes may lie at any alignment, and may be reused afterwards', () => {
  const bytes = readGolden('forest');
  const expected = fromBinary(bytes).toString();
  for (let shift = 0; shift < 8; shift++) {
    const pool = Buffer.alloc(bytes.length + 16, 0xff);
    pool.set(bytes, shift);
    const views = [pool.subarray(shift, shift + bytes.length), new DataView(pool.buffer, shift, bytes.length)];
    const loaded = views.map((view) => fromBinary(view));
    pool.fill(0);
    expect(loaded.map(String)).toEqual([expected, expected]);
  }
  expect(fromBinary(bytes.buffer).toString()).toBe(expected);
});

test('changing what toBinary gave does not change the buffer', () => {
  const buffer = fromBinary(parse('<a>text</a>').toBinary());
  buffer.toBinary().fill(0);
  expect(buffer.toString()).toBe('<a>text</a>');
});

test('with copy: false the bytes are read in place, and all of them are counted', () => {
  const bytes = parse('<a>text</a>').toBinary();
  const pool = new Uint8Array(100_000);
  pool.set(bytes);
  const buffer = fromBinary(pool.subarray(0, bytes.length), { copy: false });
  expect(rangeOf(buffer).store.first.bytes.buffer).toBe(pool.buffer);
  expect(buffer.byteLength).toBeGreaterThan(pool.length);
  expect(buffer.detach().byteLength).toBeLessThan(1000);
});

describe.each(['document', 'mark', 'forest'])('damage to the golden %s', (name) => {
  const bytes = readGolden(name);
  const codeOf = (damaged) => xmlErrorOf(() => fromBinary(damaged)).code;

  test('every truncation is refused, and so is a byte too many', () => {
    for (let length = 0; length < bytes.length; length++) {
      expect(codeOf(bytes.subarray(0, length))).toBe(length < 4 ? 'not-a-buffer' : 'corrupt-buffer');
    }
    expect(codeOf(Uint8Array.of(...bytes, 0))).toBe('corrupt-buffer');
  });

  test('every flipped bit is refused, even when the whole bytes were just loaded', () => {
    fromBinary(bytes);
    const codes = new Set();
    for (let bit = 0; bit < 8 * bytes.length; bit++) {
      const damaged = bytes.slice();
      damaged[bit >> 3] ^= 1 << (bit & 7);
      codes.add(codeOf(damaged));
    }
    expect([...codes].sort()).toEqual(['corrupt-buffer', 'not-a-buffer', 'unsupported-version']);
  });
});

test('a newer version, XML and other values each get their own explanation', () => {
  const newer = readGolden('mark');
  newer[4] = 3;
  expect(xmlErrorOf(() => fromBinary(newer)).reason).toMatch(/version 3, newer .*upgrade/);
  expect(xmlErrorOf(() => fromBinary(Buffer.from('<a>text</a>'))).reason).toContain('look like XML');
  expect(() => fromBinary('text')).toThrow('needs the bytes');
});

describe.each([1, 2])('files stored by format version %i still open', (version) => {
  const open = (name) => fromBinary(readGolden(name, version));
  const MARK = '<a xmlns="urn:d" xmlns:t="urn:t" type="t:x"/>';

  test('a document', () => {
    const buffer = open('document');
    const subset = '\n<!ENTITY who "<b>Zoë</b>">\n<!ATTLIST m:memo id ID #IMPLIED kind CDATA "plain">\n';
    expect(buffer.toString({ declaration: true })).toBe(
      `<?xml version="1.0" encoding="UTF-8" standalone="no"?><!DOCTYPE m:memo SYSTEM "memo.dtd" [${subset}]>` +
        '<?sort by date?><m:memo xmlns:m="urn:memo" id="m1" ref="a&unread;" kind="plain">\n  ' +
        '<to><b>Zoë</b>&unread;</to>\n\t<!--語😀--><![CDATA[<raw>]]><end/></m:memo>',
    );
    expect(pushed(buffer).filter(([type]) => type.endsWith('Entity'))).toEqual([
      ['startEntity', 'who'],
      ['endEntity', 'who'],
      ['skippedEntity', 'unread'],
    ]);
    const { attributes, line } = readerAt(buffer, 'memo');
    expect([buffer.systemId, line, attributes.details(0).type, attributes.details(2).defaulted]).toEqual([
      'memo.xml',
      7,
      'ID',
      true,
    ]);
  });

  test('a mark', () => {
    const buffer = open('mark');
    expect([buffer.toString(), buffer.inheritedAttributes]).toEqual([MARK, { lang: 'fr' }]);
  });

  test('a forest', () => {
    const buffer = open('forest');
    expect(buffer.toString()).toBe(`${MARK}<photo>AQID</photo><hr/>`);
    expect(Array.from(buffer.trees(), (tree) => tree.inheritedAttributes)).toEqual([{ lang: 'fr' }, {}]);
    const reader = readerAt(buffer, 'photo');
    expect(reader.attributes.elementAnnotation.name.qname).toBe('xs:base64Binary');
    expect([reader.next(), reader.contentType]).toEqual(['text', 'image/png']);
    expect(pushed(buffer).at(-1)).toEqual(['text', '<hr/>', TextFlags.DISABLE_ESCAPING]);
  });

  test('long values, in two blocks', () => {
    const xml = `<r wide="${'w'.repeat(300)}"><a huge="${'h'.repeat(65_536)}"/>${'t'.repeat(200)}</r>`;
    expect(open('long').toString() === xml).toBe(true);
  });
});

/** The opcodes that stored bytes may have, by name, less any operand in their low bits. */
const STORED_OPS = Object.entries(Op).filter(([name, op]) => typeof op === 'number' && name !== 'Opaque');

function opcodesOf({ bytes, contentStart }) {
  const reader = new RecordReader();
  const found = [];
  while (reader.offset < contentStart) {
    const op = bytes[reader.offset++];
    found.push(STORED_OPS.findLast(([, first]) => first <= op)[0]);
    if (isStartTag(op)) reader.startTag(bytes, reader.offset - 1);
    else for (const _ of OPERANDS[op - Op.Text] ?? []) reader.varint(bytes);
  }
  return found;
}

test('the golden files use every kind of record', () => {
  const used = [];
  for (const name of GOLDEN_NAMES) {
    const { store } = rangeOf(fromBinary(readGolden(name)));
    for (let block = store.first; block !== undefined; block = block.next) used.push(...opcodesOf(block));
  }
  expect(new Set(used)).toEqual(new Set(STORED_OPS.map(([name]) => name)));
});

describe('docs/format.md', () => {
  const page = readFileSync(join(ROOT, 'docs', 'format.md'), 'utf8').replaceAll('\r\n', '\n');
  const example = page.slice(page.indexOf('## A worked dump'));
  const block = (language) => example.match(new RegExp(`\`\`\`${language}\\n(.*?)\\n\`\`\``, 's'))[1];

  test('its dump is the stored form of its example, at the offsets that it gives', () => {
    let dump = '';
    for (const line of block('text').split('\n')) {
      const [, offset, bytes] = line.match(/^ *(\d+) {2}((?:[0-9a-f]{2} )+)/);
      expect(Number(offset)).toBe(dump.length / 2);
      dump += bytes.replaceAll(' ', '');
    }
    dump += hex(block('json').replaceAll('\n', ''));
    expect(hex(parse(block('xml')).toBinary())).toBe(dump);
    expect(fromBinary(Buffer.from(dump, 'hex')).toString()).toBe(block('xml'));
  });

  test('its tables give every opcode', () => {
    const rows = [...page.matchAll(/^\| `([0-9a-f]{2})`[^|]*\| (\w+) \|/gm)];
    expect(rows.map(([, op, name]) => [name, Number.parseInt(op, 16)])).toEqual(STORED_OPS);
  });
});
