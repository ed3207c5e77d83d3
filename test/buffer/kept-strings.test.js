import { inCappedHeap } from '../support/heap.js';

test('a string that is kept holds about its own size, and not the text around it', () => {
  const sizes = inCappedHeap(async ({ lib, retained }) => {
    const atTitle = (buffer) => {
      const reader = buffer.reader();
      reader.nextTag();
      reader.nextTag();
      return reader;
    };
    const ways = {
      text: (buffer) => buffer.first('//title').text,
      'text in several parts': (buffer) => buffer.first('//p').text,
      values: (buffer) => buffer.values('//title')[0],
      'values of attributes': (buffer) => buffer.values('//@id')[0],
      'values of text nodes': (buffer) => buffer.values('//title/text()')[0],
      evaluate: (buffer) => buffer.evaluate('substring(//title, 2)'),
      toObject: (buffer) => buffer.first('//title').toObject(),
      'toObject, ordered': (buffer) => buffer.first('//title').toObject({ ordered: true }),
      toString: (buffer) => buffer.first('//title').toString(),
      toCanonical: (buffer) => buffer.first('//title').toCanonical(),
      'a detached mark': (buffer) => buffer.first('//title').detach(),
      attribute: (buffer) => buffer.first('//title').attribute('id'),
      elementText: (buffer) => atTitle(buffer).elementText(),
      attributesOf: (buffer) => lib.attributesOf(atTitle(buffer).attributes).value(0),
      inheritedAttributes: (buffer) => buffer.first('//title').inheritedAttributes.base,
      ownString: (buffer) => lib.ownString(atTitle(buffer).attributes.value(0)),
      'no copy': (buffer) => atTitle(buffer).attributes.value(0),
    };
    const page = (i) =>
      `<page xml:base="http://example.org/${i}"><title id="the identifier ${i}">The title of page ${i}</title><p>The first part of ${i} <b>and the second one</b></p>${'x'.repeat(12_000)}</page>`;
    const result = {};
    for (const [name, keep] of Object.entries(ways)) {
      keep(lib.parse(page(0)));
      const { bytes } = await retained(() => Array.from({ length: 400 }, (_, i) => keep(lib.parse(page(i)))));
      result[name] = bytes / 400;
    }
    return result;
  });
  expect(Object.keys(sizes).filter((name) => sizes[name] > 4000)).toEqual(['no copy']);
});
