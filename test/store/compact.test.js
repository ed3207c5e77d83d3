import { rangeOf } from '../../src/buffer/stream-buffer.js';
import { Builder, concat, fromBinary, fromShared, parse } from '../../src/index.js';
import { pack } from '../../src/store/compact/packing.js';
import { Op } from '../../src/store/format/opcodes.js';
import { Random } from '../fuzz/random.cjs';
import { pulled, pushed, readerAt, xmlErrorOf } from '../support/event-log.js';
import { inCappedHeap } from '../support/heap.js';
import { documentEventsOf, forRandomTrees, xmlOf } from '../support/model-tree.js';
import { assemble, tablesWith, takeApart, words } from './forge.js';

const order = (i) =>
  `\n  <t:order id="${i}" xml:lang="fr"><note>Livré à ${i} 語</note><!--c--><qty>${i % 7}</qty></t:order>`;
const ORDERS = `<r xmlns:t="urn:t"><head/><all>${Array.from({ length: 4000 }, (_, i) => order(i)).join('')}</all><tail>z</tail></r>`;
const plain = parse(ORDERS);
const versionOf = (buffer) => buffer.toBinary()[4];

function blocksOf(buffer) {
  const blocks = [];
  for (let block = rangeOf(buffer).store.first; block !== undefined; block = block.next) blocks.push(block);
  return blocks;
}

describe.each([
  ['a compact buffer', () => plain.compact()],
  ['its stored form', () => fromBinary(plain.compact().toBinary())],
  ['its stored form, read in place', () => fromBinary(plain.compact().toBinary(), { copy: false })],
  ['its shared form', () => fromShared(plain.compact().share())],
])('%s', (_what, make) => {
  test('is less than half the size', () => {
    expect(make().byteLength).toBeLessThan(plain.byteLength / 2);
    expect(make().toBinary().length).toBeLessThan(plain.toBinary().length / 2);
  });

  test.each([
    ['toString', (buffer) => buffer.toString()],
    ['toCanonical', (buffer) => buffer.toCanonical()],
    ['toObject', (buffer) => JSON.stringify(buffer)],
    ['values', (buffer) => buffer.values('//order[qty="3"]/@id').join()],
    [
      'marks out of order',
      (buffer) =>
        String(
          buffer
            .select('//note')
            .filter((_, i) => i % 97 === 0)
            .reverse(),
        ),
    ],
    ['without', (buffer) => String(fromBinary(buffer.without('//head').toBinary()))],
    ['concat', (buffer) => String(concat([buffer, buffer.first('//order')]))],
  ])('gives the same for %s', (_job, job) => {
    expect(job(make()) === job(plain)).toBe(true);
  });
});

test('any document has the same events when it is compact', () => {
  forRandomTrees((tree, options) => {
    const buffer = parse(xmlOf(tree), options).compact();
    const expected = documentEventsOf(tree);
    expect([pushed(buffer), pulled(fromBinary(buffer.toBinary()))]).toEqual([expected, expected]);
  });
});

test('many readers may stand in different blocks at once', () => {
  const marks = plain.compact().select('//order');
  const numbers = Array.from({ length: 12 }, (_, i) => 330 * i);
  const readers = numbers.map((i) => readerAt(marks[i], 'note'));
  expect(readers.map((reader) => reader.elementText())).toEqual(numbers.map((i) => `Livré à ${i} 語`));
});

test('a block that a query skips is never expanded', () => {
  const buffer = plain.compact();
  const inner = blocksOf(buffer).slice(1, -1);
  expect(inner.length).toBeGreaterThan(3);
  for (const block of inner) block.stored.fill(0xff);
  expect(buffer.values('/r/tail')).toEqual(['z']);
  expect(xmlErrorOf(() => buffer.text).code).toBe('corrupt-buffer');
});

test('what is compact is stored as version 2, and all else as version 1', () => {
  const compact = plain.compact();
  const mark = compact.first('//all');
  expect([compact, mark, mark.detach(), plain.first('//note').compact()].map(versionOf)).toEqual([2, 2, 2, 2]);
  expect([plain, compact.without('//head'), concat([compact])].map(versionOf)).toEqual([1, 1, 1]);
  expect(compact.compact()).toBe(compact);
});

test('a compact mark keeps its context, and nothing else of its document', () => {
  const note = fromBinary(plain.first('//note').compact().toBinary());
  expect([note.inScopeNamespaces, note.inheritedAttributes]).toEqual([{ t: 'urn:t' }, { lang: 'fr' }]);
  expect(plain.first('//note').compact().byteLength).toBeLessThan(2000);
  const edited = plain.without('//head').compact();
  expect(rangeOf(edited).block.names.map(({ local }) => local)).not.toContain('head');
});

test('long values and binary content are compressed too', () => {
  const bytes = Buffer.alloc(300_000, 'binary');
  const builder = new Builder();
  builder.startElement('a');
  builder.text('é long text '.repeat(50_000));
  builder.binary(bytes, 'image/png');
  builder.binary(new Uint8Array(0), 'empty/none');
  builder.endElement();
  const buffer = builder.finish();
  const stored = buffer.compact().toBinary();
  expect(Math.max(stored.length, buffer.compact().byteLength)).toBeLessThan(10_000);
  for (const copy of [buffer.compact(), fromBinary(stored), fromBinary(concat([fromBinary(stored)]).toBinary())]) {
    const parts = [];
    copy.replay({ binary: (part) => parts.push(part) });
    expect([bytes.equals(parts[0]), parts.length, copy.toString() === buffer.toString()]).toEqual([true, 2, true]);
  }
});

test.each(['x', 'é😀語'])('a long value of %s is not expanded for the short ones before it', (unit) => {
  const value = unit.repeat(400_000);
  const compact = parse(`<r><a k="${unit}">1${unit}</a><b>2</b><long>${value}</long></r>`).compact();
  expect(compact.values('//long')).toEqual([value]);
  const other = compact.first('/r').compact();
  // Its last piece can no longer be expanded.
  const [block] = blocksOf(other);
  block.stored = block.stored.subarray(0, -1);
  const mark = other.first('//a');
  expect([mark.text, mark.attribute('k'), other.first('//b').text]).toEqual([`1${unit}`, unit, '2']);
  expect(mark.detach().toString()).toBe(`<a k="${unit}">1${unit}</a>`);
  expect(xmlErrorOf(() => other.text).code).toBe('corrupt-buffer');
});

test('blocks that a reader would refuse to expand are left plain', () => {
  const deep = parse(`${'<a>'.repeat(9000)}${'</a>'.repeat(9000)}`, { limits: { depth: 9000 } });
  expect(fromBinary(deep.compact().toBinary()).equals(deep)).toBe(true);
});

test('by the measured heap it is less than half the size, and replays leave nothing behind', () => {
  const [plainBytes, compactBytes, counted] = inCappedHeap(
    async ({ lib, retained }, xml) => {
      const keep = (change) => {
        const buffers = Array.from({ length: 40 }, () => change(lib.parse(xml)));
        for (let i = 0; i < 4; i++) for (const buffer of buffers) buffer.replay({ text() {} });
        return buffers;
      };
      keep((buffer) => buffer.compact());
      const compact = await retained(() => keep((buffer) => buffer.compact()));
      const whole = await retained(() => Array.from({ length: 40 }, () => lib.parse(xml)));
      return [whole.bytes, compact.bytes, 40 * compact.value[0].byteLength];
    },
    { input: ORDERS },
  );
  expect(compactBytes).toBeLessThan(plainBytes / 2);
  expect(Math.abs(compactBytes / counted - 1)).toBeLessThan(0.2);
});

describe('a forged compact form with right checksums', () => {
  const json = tablesWith({});
  const tables = Buffer.concat([words(json.length), json]);
  const block = (structure, content, stored) =>
    Buffer.concat([words(structure, content, content, stored.length), stored]);
  const open = (body, rest) => fromBinary(assemble({ version: 2, body, tables, ...rest }));
  const text = Buffer.from([Op.Text, 100, Op.Stop, ...Buffer.alloc(100, 'x')]);
  const packed = pack(text);

  test('opens if it is sound', () => {
    expect(open(block(3, 100, packed)).text).toBe('x'.repeat(100));
  });

  const starts = Buffer.concat([Buffer.alloc(200_000, Buffer.of(Op.StartBare, 0)), Buffer.of(Op.Stop)]);
  const comments = Buffer.concat([Buffer.alloc(1 << 20, Buffer.of(Op.Comment, 0)), Buffer.of(Op.Stop)]);
  test.each([
    ['claims 4 GiB', block(3, 2 ** 32 - 1, packed), 'claims too much'],
    ['claims more than 255 times its bytes', block(3, 255 * packed.length, packed), 'claims too much'],
    ['claims more than 64 MiB', block(3, 64 << 20, Buffer.alloc(300_000)), 'claims too much'],
    ['has more than 1 MiB of structure', block(comments.length, 0, pack(comments)), 'claims too much'],
    ['opens more elements than it has bytes', block(starts.length, 0, pack(starts)), 'claims too much'],
    ['claims one byte more', block(3, 101, packed), 'malformed'],
    ['claims one byte less', block(3, 99, packed), 'malformed'],
    ['is cut short', block(3, 100, packed.subarray(0, -1)), 'wrong length'],
    ['has a byte too many', block(3, 100, Buffer.concat([packed, Buffer.of(0)])), 'wrong length'],
    ['is longer than its plain form', block(3, 99, text), 'more bytes than it has'],
  ])('is refused if a block %s', (_what, body, reason) => {
    expect(xmlErrorOf(() => open(body))).toMatchObject({
      code: 'corrupt-buffer',
      reason: expect.stringContaining(reason),
    });
  });

  test('is refused if its tables claim more than 1 MiB', () => {
    const long = Buffer.concat([json, Buffer.alloc(1 << 20, ' ')]);
    const forged = { tables: Buffer.concat([words(long.length), pack(long)]) };
    expect(xmlErrorOf(() => open(block(3, 100, packed), forged)).reason).toContain('tables have the wrong length');
  });

  test('is refused or read to its end, whatever byte is changed', () => {
    const parts = takeApart(
      parse(`<r xmlns:t="urn:t">${order(1).repeat(20)}</r>`)
        .compact()
        .toBinary(),
    );
    const random = Random.seeded(1);
    const outcomes = new Set();
    for (let i = 0; i < 1500; i++) {
      const which = random.pick(['body', 'body', 'tables']);
      const changed = Buffer.from(parts[which]);
      changed[random.below(changed.length)] = random.below(256);
      try {
        pushed(fromBinary(assemble({ ...parts, [which]: changed })));
        outcomes.add('read');
      } catch (error) {
        outcomes.add(error.code ?? error.stack);
      }
    }
    expect(outcomes).toEqual(new Set(['read', 'corrupt-buffer']));
  });
});
