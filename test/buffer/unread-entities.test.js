import { parse } from '../../src/index.js';
import { readerAt } from '../support/event-log.js';

const withDtd = (xml) => parse(`<!DOCTYPE a SYSTEM "a.dtd">${xml}`);
const NAME = 'J&ouml;rg M&uuml;ster';

describe('a reference to an entity that was not read', () => {
  const buffer = withDtd(`<a>${NAME}</a>`);

  test('stays in text, values and elementText', () => {
    expect([buffer.text, ...buffer.values('/a'), readerAt(buffer, 'a').elementText()]).toEqual([NAME, NAME, NAME]);
  });

  test('is text for a receiver with no skippedEntity, and only for such a one', () => {
    const texts = [];
    const text = (value) => texts.push(value);
    buffer.replay({ text });
    buffer.replay({ text, skippedEntity: (name) => text(`[${name}]`) });
    expect(texts.join('')).toBe(`${NAME}J[ouml]rg M[uuml]ster`);
  });

  test('is not base64', () => {
    expect(() => readerAt(withDtd('<a>AAAA&more;</a>'), 'a').elementBytes()).toThrow('base64');
  });

  test.each(['<a>x%</a>', '<a b="x%"/>', '<a c="" b="x%"/>'])('counts for equals in %s', (xml) => {
    const [original, ...others] = ['&e;', '&e;', '', '&f;', '&amp;e;'].map((text) => withDtd(xml.replace('%', text)));
    expect(others.map((other) => original.equals(other))).toEqual([true, false, false, false]);
  });
});
