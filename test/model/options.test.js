import { Builder, fromBinary, parse, parseStream } from '../../src/index.js';
import { refuseUnknownOptions } from '../../src/model/options.js';

afterEach(() => jest.restoreAllMocks());

const heard = () => jest.spyOn(process, 'emitWarning').mockImplementation(() => {}).mock.calls;

describe('a released function', () => {
  test('accepts a misspelt option, warns once, and names the nearest', async () => {
    const calls = heard();
    for (let i = 0; i < 3; i++) expect(parse('<a/>', { limit: { depth: 0 } }).name.local).toBe('a');
    await parseStream(['<a/>'], { systemID: 'a.xml' });
    expect(calls.map(([message]) => message)).toEqual([
      'xml-stream-buffer: parse has no option "limit"; did you mean "limits"?',
      'xml-stream-buffer: parseStream has no option "systemID"; did you mean "systemId"?',
    ]);
  });

  test.each([
    ['fragment', () => parse('<a/>').replay({}, { fragmnt: true })],
    ['copy', () => fromBinary(parse('<a/>').toBinary(), { cpy: false })],
    ['systemId', () => new Builder({ systemID: 'a.xml' })],
  ])('of buffers names its option %s', (name, call) => {
    const calls = heard();
    call();
    expect(calls.map(([message]) => message)).toEqual([expect.stringContaining(`did you mean "${name}"?`)]);
  });

  test('says nothing of known options, or of the index that map passes', () => {
    const calls = heard();
    parse('<a/>', { strict: true, encoding: undefined });
    ['<a/>', '<b/>'].map(parse);
    expect(calls).toEqual([]);
  });

  test('warns on the console where there is no process', () => {
    const { emitWarning } = process;
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
    process.emitWarning = undefined;
    try {
      parse('<a/>', { fargment: true });
    } finally {
      process.emitWarning = emitWarning;
    }
    expect(warn.mock.calls).toEqual([[expect.stringContaining('did you mean "fragment"?')]]);
  });
});

describe('a later function', () => {
  const check = (options) => () => refuseUnknownOptions('f', options, { ttl: true, tags: true }, { timeout: true });

  test.each([
    [{ tll: 1 }, 'f has no option "tll"; did you mean "ttl"?'],
    [{ timeoutMilliseconds: 1 }, 'did you mean "timeout"?'],
    [{ constructor: 1 }, 'its options are ttl, tags, timeout'],
    [{ '\x1B[2J': 1 }, '"\\x1B[2J"'],
    ['ttl', 'must be an object'],
  ])('refuses %j', (options, message) => {
    expect(check(options)).toThrow(TypeError);
    expect(check(options)).toThrow(message);
  });

  test('takes known options, or none', () => {
    for (const options of [undefined, null, {}, { ttl: 1, timeout: 2 }]) expect(check(options)).not.toThrow();
  });
});
