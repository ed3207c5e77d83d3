import { parse } from '../../src/index.js';
import { Parser } from '../../src/parse/parser.js';
import { outcome } from './support.js';

const BODY = '<s:e xmlns:s="urn:s" xml:lang="de"><id id="é">1</id></s:e>';

async function needsParser(input, options) {
  const expected = await outcome(input, { ...options, engine: 'js' });
  const spy = jest.spyOn(Parser.prototype, 'write');
  try {
    expect(await outcome(input, { ...options, engine: 'wasm' })).toEqual(expected);
    return spy.mock.calls.length > 0;
  } finally {
    spy.mockRestore();
  }
}

describe('a small message is the same on both engines', () => {
  test.each([
    [BODY],
    [`<!--a-->\n${BODY}<!--é-->\n`],
    [Buffer.from(`\uFEFF<?xml version="1.0" encoding="utf-8" standalone="no"?>\r\n\r${BODY}\r\n\t `)],
    [`<?xml version="1.0" encoding="UTF-16"?>${BODY}`, { systemId: 'a.xml', strict: true }],
    [Buffer.from(` ${BODY}`), { encoding: 'utf-8', xmlns: false }],
  ])('by the short cut (%#)', async (input, options = {}) => {
    expect(await needsParser(input, options)).toBe(false);
  });

  test.each([
    [Buffer.from(`<?xml version="1.0" encoding="latin1"?>${BODY}`)],
    [Buffer.from(BODY), { encoding: 'latin1' }],
    [`<?xml version="1.1"?><a>\u0085</a>`],
    [`<?xml version="2"?>${BODY}`],
    [`${BODY}<?p?>`],
    [`<![CDATA[]]>${BODY}`],
    ['<!--c-->'],
    [`${BODY}${BODY}`],
    [BODY.slice(0, -1)],
    ['<p:a/>'],
    ['<a>\uD800</a>'],
    [BODY, { limits: { depth: 1 } }],
    [BODY, { limits: { attributes: 1 } }],
    [BODY, { limits: { nameLength: 3 } }],
    [`<r>${'<a/>'.repeat(4000)}</r>`],
  ])('by the parser, where the short cut cannot serve (%#)', async (input, options = {}) => {
    expect(await needsParser(input, options)).toBe(true);
  });
});

test('a mark of a small message inherits xml:lang', () => {
  expect(parse(BODY).first('//id').inheritedAttributes.lang).toBe('de');
});
