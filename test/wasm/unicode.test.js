import fc from 'fast-check';
import { narrow, widen as widenPart } from '../../src/wasm/unicode/unicode.js';

const widen = (bytes, from) => widenPart(bytes, from, bytes.length);
const runOf = (min, max) =>
  fc.array(fc.integer({ min, max }), { maxLength: 40 }).map((codes) => String.fromCodePoint(...codes));
const run = fc.oneof(
  runOf(0, 0x7f),
  runOf(0x80, 0x7ff),
  runOf(0x800, 0xd7ff),
  runOf(0xe000, 0xffff),
  runOf(0x10000, 0x10ffff),
);

test('text of any script is decoded to the string that was encoded', () => {
  fc.assert(
    fc.property(fc.array(run), fc.nat(9), (runs, offset) => {
      const text = runs.join('');
      expect(widen(Buffer.from('#'.repeat(offset) + text), offset)).toBe(text);
    }),
    { seed: 11, numRuns: 500 },
  );
});

test('what invalid bytes decode to does not depend on what was decoded before', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 60 }), (bytes) => {
      const after = (earlier) => {
        widen(Buffer.from(earlier.repeat(100)), 0);
        return widen(bytes, 0);
      };
      expect(after('я')).toBe(after('語'));
    }),
    { seed: 12, numRuns: 500 },
  );
});

test('a string is encoded as the platform does, but with 0xFF for a lone surrogate', () => {
  const lone = fc.constantFrom('\uD800 ', ' \uDFFF');
  const lead = fc.constantFrom('', 'x'.repeat(16_380), '語'.repeat(32_766));
  fc.assert(
    fc.property(lead, fc.array(fc.oneof(run, run, lone)), (first, runs) => {
      const text = first + runs.join('');
      const parts = text.split(/[\uD800-\uDFFF]/u).map((part) => Buffer.from(part).toString('latin1'));
      expect(Buffer.from(narrow(text)).toString('latin1') === parts.join('\xFF')).toBe(true);
    }),
    { seed: 13, numRuns: 300 },
  );
});
