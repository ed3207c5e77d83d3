import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { createServer, request } from 'node:http';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { readMessage, writeMessage } from '../../src/http/index.js';
import { inflate as inflateOnTheWeb } from '../../src/http/message/inflate-web.js';
import { Builder, fromBinary, parse } from '../../src/index.js';
import { wrapEnvelope } from '../../src/soap/index.js';
import { describeShared, describeWith, hasCommand } from '../support/needs.js';
import { readShared, readTable } from '../support/shared.js';
import { deferred, envelope, include, multipart, useServers } from './service.js';

const { listen, serve } = useServers();
const sha256 = (data) => createHash('sha256').update(data).digest('hex');
const RELATED = { 'content-type': 'multipart/related; boundary=b' };
const ALL_BYTES = Uint8Array.from({ length: 256 }, (_, i) => i);
const read = (body, headers = RELATED, options = undefined) => readMessage({ headers, body }, options);
const refusal = (code, text) => ({ code, message: expect.stringMatching(text) });

function binariesOf(buffer) {
  const found = [];
  buffer.replay({ binary: (bytes, type) => found.push([Buffer.from(bytes).toString('latin1'), type]) });
  return found;
}

describeShared('real bodies', () => {
  test('have the digests that Python and libxml2 give, also once stored, or written and read again', async () => {
    for (const row of readTable('mime.tsv')) {
      const first = await read(readShared(row.path), { 'content-type': row.content_type });
      const stored = { ...first, buffer: fromBinary(first.buffer.toBinary()) };
      const again = (mtom) => readMessage(writeMessage(first.buffer, { mtom, attachments: first.attachments }));
      for (const { buffer, attachments } of [first, stored, await again(true), await again(false)]) {
        const digests = [
          sha256(buffer.toCanonical({ comments: false })),
          attachments.map(({ bytes }) => sha256(bytes)).join(' '),
        ];
        expect([row.path, ...digests]).toEqual([row.path, row.c14n_sha256, row.other_parts_sha256 ?? '']);
      }
    }
  });
});

describe('readMessage', () => {
  const mtom = multipart(
    ['', `<a>\n${include('cid:p%40x')}\n</a>`],
    ['Content-ID: <p@x>\r\nContent-Type: image/png', ALL_BYTES],
  );

  test('binary parts stay binary, in the stored form too', async () => {
    const { buffer, attachments } = await read(mtom);
    const expected = [[Buffer.from(ALL_BYTES).toString('latin1'), 'image/png']];
    expect([binariesOf(buffer), binariesOf(fromBinary(buffer.toBinary())), attachments]).toEqual([
      expected,
      expected,
      [],
    ]);
    expect(buffer.text).toBe(Buffer.from(ALL_BYTES).toString('base64'));
  });

  test('start names the root, and the other parts come in order with their transfer encodings undone', async () => {
    const body = multipart(
      ['Content-Transfer-Encoding: BASE64\r\ncontent-id:\r\n <one>', 'aG\r\nk='],
      ['Content-ID: <root>', '<a/>'],
      ['Content-Transfer-Encoding: quoted-printable\r\nContent-Type: a/b', 'x=3D= \r\ny=zz'],
      ['', '--bb\r\n--b--x\r\n'],
    );
    const type = 'Multipart/Related; start="<root>"; BOUNDARY="b"';
    const { buffer, attachments } = await read(Buffer.concat([Buffer.from('preamble\r\n'), body]), [
      ['Content-Type', type],
    ]);
    expect(buffer.toString()).toBe('<a/>');
    expect(attachments.map(({ id, contentType, bytes }) => [id, contentType, String(Buffer.from(bytes))])).toEqual([
      ['one', 'text/plain', 'hi'],
      [undefined, 'a/b', 'x=y=zz'],
      [undefined, 'text/plain', '--bb\r\n--b--x\r\n'],
    ]);
  });

  test("where lines end in LF, a part's last CR is its own", async () => {
    const { attachments } = await read(Buffer.from('--b\n\n<a/>\n--b\n\nx\r\n--b--'));
    expect([...attachments[0].bytes]).toEqual([0x78, 0x0d]);
  });

  test.each([
    [
      'the charset outranks the declaration',
      'iso-8859-1',
      Buffer.from('<?xml version="1.0" encoding="utf-8"?><a>é</a>', 'latin1'),
    ],
    ['a charset may stand in single quotes', "'iso-8859-1'", Buffer.from('<a>é</a>', 'latin1')],
    ['a byte order mark outranks the charset', 'iso-8859-1', Buffer.from('\uFEFF<a>é</a>', 'utf16le')],
    [
      'with no charset the declaration counts',
      undefined,
      Buffer.from('<?xml version="1.0" encoding="latin1"?><a>é</a>', 'latin1'),
    ],
  ])('%s', async (_, charset, xml) => {
    const type = `text/xml${charset ? `; charset="${charset}"` : ''}`;
    expect((await read(xml, { 'content-type': type })).buffer.text).toBe('é');
    expect((await read(multipart([`Content-Type: ${type}`, xml]))).buffer.text).toBe('é');
  });

  test('single quotes around a charset need no double ones around them', async () => {
    const headers = { 'content-type': "text/xml; charset='iso-8859-1'" };
    expect((await read(Buffer.from('<a>é</a>', 'latin1'), headers)).buffer.text).toBe('é');
  });

  test.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['br', brotliCompressSync],
    ['deflate, gzip', (bytes) => gzipSync(deflateSync(bytes))],
  ])('reads %s, whether or not the client has undone it', async (coding, compress) => {
    const headers = { ...RELATED, 'content-encoding': coding };
    const { url } = await serve(() => ({ headers, body: compress(mtom) }));
    const incoming = await new Promise((resolve) => request(url, resolve).end());
    for (const message of [incoming, await fetch(url), new Response(compress(mtom), { headers })]) {
      expect(binariesOf((await readMessage(message)).buffer)).toHaveLength(1);
    }
    await expect(read(compress(mtom).subarray(0, -9), headers)).rejects.toMatchObject(
      refusal('invalid-message', /cut off/),
    );
    const bomb = compress(Buffer.alloc(200_000, ' '));
    await expect(read(bomb, headers, { maxBytes: 100_000 })).rejects.toMatchObject(
      refusal('limit-exceeded', /maxBytes/),
    );
  });

  test('without Node, the limit on decompression holds too', async () => {
    const zipped = gzipSync(ALL_BYTES);
    expect([[...(await inflateOnTheWeb('gzip', zipped, 256))], await inflateOnTheWeb('gzip', zipped, 255)]).toEqual([
      [...ALL_BYTES],
      undefined,
    ]);
  });

  test.each([202, 204])('an empty %i has no buffer', async (status) => {
    const { url } = await serve(() => ({ status, headers: { ...RELATED, 'content-encoding': 'gzip' }, body: '' }));
    expect(await readMessage(await fetch(url))).toEqual({ buffer: undefined, attachments: [] });
  });

  test('a 204 is empty whatever length it states', async () => {
    const response = new Response(null, { status: 204, headers: { 'content-length': '10' } });
    expect(await readMessage(response)).toEqual({ buffer: undefined, attachments: [] });
  });

  test('a body that is cut off anywhere is an error', async () => {
    for (let length = 1; length < mtom.length - 2; length++) {
      await expect(read(mtom.subarray(0, length))).rejects.toMatchObject(refusal('invalid-message', /cut off/));
    }
    const { url } = await serve((_, response) => {
      response.writeHead(200, { 'content-length': 100 }).write('<a/>', () => response.destroy());
    });
    await expect(readMessage(await fetch(url))).rejects.toMatchObject(refusal('invalid-message', /cut off/));
    await expect(read('', { 'content-length': '100' })).rejects.toMatchObject(refusal('invalid-message', /cut off/));
  });

  test.each([
    [/"q", which is missing/, [['', `<a>${include('cid:q')}</a>`]]],
    [/no cid: URL/, [['', `<a>${include('file:a.png')}</a>`]]],
    [
      /all the content of "a"/,
      [
        ['', `<a>text${include('cid:p')}</a>`],
        ['Content-ID: p', '1'],
      ],
    ],
    [
      /id of several/,
      [
        ['', `<a>${include('cid:p')}</a>`],
        ['Content-ID: p', '1'],
        ['Content-ID: <p>', '2'],
      ],
    ],
    [/part that it is in/, [['Content-ID: p', `<a>${include('cid:p')}</a>`]]],
    [/transfer encoding "uuencode"/, [['Content-Transfer-Encoding: uuencode', '<a/>']]],
    [/where a header/, [['<a/>', '']]],
  ])('refuses a package with %s', async (reason, parts) => {
    await expect(read(multipart(...parts))).rejects.toMatchObject(refusal('invalid-message', reason));
  });

  test('keeps to its limits on parts, on size, and on what repeated includes add up to', async () => {
    const many = multipart(['', '<a/>'], ...Array(1000).fill(['', '']));
    await expect(read(many)).rejects.toMatchObject(refusal('limit-exceeded', /1000 parts; raise maxParts/));
    expect((await read(many, RELATED, { maxParts: 1001 })).attachments).toHaveLength(1000);
    const repeated = multipart(
      ['', `<a>${`<b>${include('cid:p')}</b>`.repeat(20)}</a>`],
      ['Content-ID: p', 'x'.repeat(1000)],
    );
    await expect(read(repeated, RELATED, { maxBytes: 10_000 })).rejects.toMatchObject({ code: 'limit-exceeded' });
    await expect(read(new ReadableStream(), { 'content-length': '1000000000' })).rejects.toMatchObject({
      code: 'limit-exceeded',
    });
    function* endless() {
      for (;;) yield ALL_BYTES;
    }
    await expect(read(endless(), {}, { maxBytes: 1000 })).rejects.toMatchObject({ code: 'limit-exceeded' });
  });

  test('a server can still answer a request that it has refused', async () => {
    const server = createServer((incoming, response) =>
      readMessage(incoming, { maxBytes: 10 }).catch(({ code }) => response.writeHead(413).end(code)),
    );
    const reply = await fetch(await listen(server), { method: 'POST', body: envelope('') });
    expect([reply.status, await reply.text()]).toEqual([413, 'limit-exceeded']);
  });

  test('says what is wrong with its arguments, and heeds a signal', async () => {
    const used = new Response('<a/>');
    await used.text();
    await expect(readMessage(used)).rejects.toThrow(/read already/);
    await expect(readMessage('<a/>')).rejects.toThrow(/needs a Request/);
    await expect(read('<a/>', {}, { maxByte: 1 })).rejects.toThrow(/did you mean "maxBytes"/);
    const stalled = new ReadableStream({ pull: () => deferred().promise });
    await expect(read(stalled, {}, { signal: AbortSignal.timeout(1) })).rejects.toMatchObject({ name: 'TimeoutError' });
  });
});

describe('writeMessage', () => {
  function withBinary(version, contentType = 'image/png') {
    const builder = new Builder();
    builder.startElement('a');
    for (const beside of ['', 'AAAA']) {
      builder.startElement('b');
      builder.binary(ALL_BYTES.subarray(1), contentType);
      builder.text(beside);
      builder.endElement();
    }
    builder.endElement();
    return wrapEnvelope({ version, body: builder.finish() });
  }

  test.each([
    ['1.1', { 'content-type': 'text/xml; charset=utf-8', soapaction: '"urn:a"' }],
    ['1.2', { 'content-type': 'application/soap+xml; charset=utf-8; action="urn:a"' }],
  ])('SOAP %s has its own type, and its own place for the action', (version, expected) => {
    expect(writeMessage(wrapEnvelope({ version }), { action: 'urn:a' }).headers).toEqual(expected);
  });

  test('writes UTF-8 whatever the source was in', () => {
    const source = parse(Buffer.from('<?xml version="1.0" encoding="latin1"?><a>é</a>', 'latin1'));
    expect(parse(writeMessage(source).body).text).toBe('é');
  });

  test('MTOM sends binary content as a part where it is all of its element', async () => {
    const buffer = withBinary('1.1');
    const back = await readMessage(writeMessage(buffer, { mtom: true }));
    expect([back.buffer.toString(), binariesOf(back.buffer).length]).toEqual([buffer.toString(), 1]);
  });

  test.each([
    [{ action: 'a\r\nX-Evil: 1' }],
    [{ action: 'a"; type="b' }],
    [{ attachments: [{ id: 'a\r\nX-Evil: 1', bytes: ALL_BYTES }] }],
    [{ attachments: [{ id: 'a> <b', bytes: ALL_BYTES }] }],
    [{ attachments: [{ contentType: 'a/b\n\nbody', bytes: ALL_BYTES }] }],
    [{ mtom: true }],
  ])('refuses to put %j in a header', (options) => {
    expect(() => writeMessage(withBinary('1.2', 'a/b\nX-Evil: 1'), options)).toThrow(/cannot stand in a header/);
  });

  test('refuses an xop:Include that has no part', () => {
    expect(() => writeMessage(parse(`<a>${include('cid:p')}</a>`), { mtom: true })).toThrow(
      /not among the attachments/,
    );
  });

  describeWith('python3', hasCommand('python3'))("beside Python's email", () => {
    test('a package has the parameters and parts that XOP and RFC 2387 ask for', () => {
      const attachments = [{ id: 'note', bytes: Buffer.from('\r\n--\r\n') }];
      const { headers, body } = writeMessage(withBinary('1.2'), { mtom: true, action: 'urn:a', attachments });
      const script = `import email, json, sys
m = email.message_from_bytes(sys.stdin.buffer.read())
print(json.dumps([dict(m.get_params()), [[p.get_content_type(), p['Content-ID'], p.get_param('type'), p.get_payload(decode=True).hex()] for p in m.get_payload()]]))`;
      const input = Buffer.concat([Buffer.from(`Content-Type: ${headers['content-type']}\r\n\r\n`), body]);
      const [parameters, [root, image, note]] = JSON.parse(execFileSync('python3', ['-c', script], { input }));
      const inner = 'application/soap+xml; action="urn:a"';
      expect(parameters).toMatchObject({ type: 'application/xop+xml', start: root[1], 'start-info': inner });
      expect([root[0], root[2]]).toEqual(['application/xop+xml', inner]);
      expect(String(Buffer.from(root[3], 'hex'))).toContain(`href="cid:${image[1].slice(1, -1)}"`);
      expect([image[0], image[3]]).toEqual(['image/png', Buffer.from(ALL_BYTES.subarray(1)).toString('hex')]);
      expect(note).toEqual(['application/octet-stream', '<note>', null, '0d0a2d2d0d0a']);
    });
  });
});
