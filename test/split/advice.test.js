// A user who does what each error says gets every document whole, or an error.
import { ranges, split } from '../../src/index.js';
import { errorOf } from '../parse/support.js';
import { chunksOf, collect } from '../support/records.js';

const DECLARATION = '<?xml version="1.0"?>';
const NOTICE = '<br />\n<b>Notice</b>: old<br />\n';

/** The texts of the roots, or `undefined` if an error with no new advice is left. */
async function following(input, path = '/r', options = {}) {
  try {
    return (await collect(split(input, path, options))).map(({ text }) => text);
  } catch ({ reason }) {
    if (!options.repair && reason.includes("'surrounding-text'"))
      return following(input, path, { ...options, repair: ['surrounding-text'] });
    if (!options.concatenated && reason.includes('concatenated'))
      return following(input, path, { ...options, concatenated: true });
  }
  return undefined;
}

// Notices use <table> too.
test.each(['r', 'table'])('no advice drops a document whose root is <%s>', async (root) => {
  const lost = [];
  let mended = 0;
  const prologs = ['', DECLARATION, `<!DOCTYPE ${root}>`];
  for (const heads of prologs.flatMap((a) => prologs.flatMap((b) => [[a, b], ...prologs.map((c) => [a, b, c])]))) {
    const texts = heads.map((_, i) => `text ${i}`);
    const documents = heads.map((head, i) => `${head}<${root}>${texts[i]}</${root}>`);
    for (const between of ['', '\0', '\n\0\n', '\x1E', '\n-- next --\n', NOTICE]) {
      for (const before of ['', 'Warning\n', NOTICE]) {
        const input = before + documents.join(between) + between;
        const found = await following(input, `/${root}`);
        if (found !== undefined) mended++;
        if (found !== undefined && String(found) !== String(texts)) lost.push(input);
      }
    }
  }
  expect(lost).toEqual([]);
  expect(mended).toBeGreaterThan(50);
});

describe.each(['\0', '\n\0\n', '\0'.repeat(512), '\x1A'])('documents that each end with padding (%#)', (padding) => {
  const text = [DECLARATION, '', '<!--c-->', '<!DOCTYPE r>'].map((head, i) => `${head}<r>${i}</r>${padding}`).join('');
  const bytes = Buffer.from(text);

  test('arrive once the advice is followed', async () => {
    for (const source of [text, bytes, [...chunksOf(bytes, 1)]]) expect(await following(source)).toEqual([...'0123']);
  });

  test('give a warning each, or an error when strict', async () => {
    const offsets = [];
    await collect(split(bytes, '/r', { concatenated: true, onWarning: ({ offset }) => offsets.push(offset) }));
    expect(offsets).toEqual([...text.matchAll(/<\/r>\n?/g)].map((match) => match.index + match[0].length));
    const strictly = collect(split(bytes, '/r', { concatenated: true, strict: true }));
    await expect(strictly).rejects.toMatchObject({ code: 'invalid-character', offset: offsets[0] });
  });

  test.each([1, 40, 1000])('arrive in ranges of %i bytes', async (size) => {
    const texts = [];
    for await (const range of ranges(bytes, '/r', { concatenated: true, bytes: size })) {
      const records = split(bytes.subarray(range.start, range.end), '/r', { concatenated: true, range });
      for await (const record of records) texts.push(record.text);
    }
    expect(texts).toEqual([...'0123']);
  });
});

describe("a body in HTTP's chunked transfer coding", () => {
  const XML = `${DECLARATION}<r>${'Süd '.repeat(40)}</r>`;
  // RFC 9112, section 7.1.
  const chunked = (size) =>
    Buffer.concat(
      [...chunksOf(Buffer.from(XML), size), Buffer.of()].flatMap((chunk) => [
        Buffer.from(`${chunk.length.toString(16)}\r\n`),
        chunk,
        Buffer.from('\r\n'),
      ]),
    );

  test.each([30, 100, 1000])(
    'is named, and no repair leaves the sizes of its chunks of %i in the text',
    async (size) => {
      const withHeaders = Buffer.concat([Buffer.from('HTTP/1.1 200 OK\r\nServer: s\r\n\r\n'), chunked(size)]);
      const repair = ['surrounding-text'];
      for (const [input, options] of [[chunked(size)], [chunked(size), { repair }], [withHeaders, { repair }]]) {
        expect((await errorOf(input, options)).reason).toMatch(/chunked transfer coding; decode it first$/);
      }
    },
  );

  test.each(['1', '404', '20240229', 'bad'])('is not a notice that only reads %s', async (notice) => {
    const input = Buffer.from(`${notice}\r\n${XML}`);
    for (const source of [input, [...chunksOf(input, 1)]]) expect(await following(source)).toEqual(['Süd '.repeat(40)]);
  });
});
