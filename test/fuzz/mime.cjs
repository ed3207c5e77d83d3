// Makes up MIME packages whose content is known, as the many kinds of sender write them, and then damages them.
const { deepStrictEqual, ok } = require('node:assert/strict');
const { deflateSync, gzipSync } = require('node:zlib');

const hexOf = (bytes) => Buffer.from(bytes).toString('hex');

const TRANSFER_ENCODINGS = {
  binary: (bytes) => bytes,
  base64: (bytes, eol) => bytes.toString('base64').replace(/.{20}/g, `$&${eol}`),
  'quoted-printable': (bytes, eol) => Array.from(bytes, (byte) => `=${hexOf([byte]).toUpperCase()}`).join(`=${eol}`),
};

function packageOf(random) {
  const boundary = random.pick(['b', '----=_Part_1.2', 'uuid:a b', '--']);
  const eol = random.pick(['\r\n', '\r\n', '\n']);
  // None of these ends a part, though each comes close.
  const pieces = [
    '\r',
    '\n',
    '\r\n',
    '\0',
    '\xff',
    '=',
    ' ',
    `\n--${boundary}x`,
    `x--${boundary}`,
    `\n--${boundary}--x`,
  ];
  const parts = random.list(4, (i) => ({
    id: `${i}${random.pick(['', '@x', ':é/%'])}`,
    bytes: Buffer.from(
      random.text(6, () => random.pick(pieces)),
      'latin1',
    ),
    isIncluded: random.oneIn(2),
  }));
  const included = parts.filter(({ isIncluded }) => isIncluded);
  const includes = included.map(
    ({ id }) => `<b>${random.pick(['', eol])}<x:Include href="cid:${encodeURIComponent(id)}"/></b>`,
  );
  const root = {
    id: 'root',
    bytes: Buffer.from(`<a xmlns:x="http://www.w3.org/2004/08/xop/include">${includes.join('')}</a>`),
  };
  const all = parts.toSpliced(random.below(parts.length + 1), 0, root);
  const written = all.flatMap(({ id, bytes }) => {
    const encoding = random.pick(Object.keys(TRANSFER_ENCODINGS));
    const idLine = `${random.pick(['Content-ID: ', 'content-id:', `Content-Id:${eol}\t`])}${random.oneIn(4) ? id : `<${id}>`}`;
    const head = [`--${boundary}${random.pick(['', ' \t'])}`, idLine, `Content-Transfer-Encoding: ${encoding}`, '', ''];
    return [head.join(eol), TRANSFER_ENCODINGS[encoding](bytes, eol), eol];
  });
  const start = all[0] === root && random.oneIn(2) ? '' : `; start="${random.pick(['<root>', 'root'])}"`;
  const whole = Buffer.concat(
    [random.pick(['', eol, `note${eol}`]), ...written, `--${boundary}--`].map((piece) => Buffer.from(piece)),
  );
  return {
    type: `multipart/related; boundary="${boundary}"${start}`,
    whole,
    epilogue: random.pick(['', eol, `${eol}note`]),
    expected: [
      included.map(({ bytes }) => hexOf(bytes)),
      parts.filter(({ isIncluded }) => !isIncluded).map(({ id, bytes }) => [id, hexOf(bytes)]),
    ],
  };
}

function contentOf({ buffer, attachments }) {
  const binaries = [];
  buffer.replay({ binary: (bytes) => binaries.push(hexOf(bytes)) });
  return [binaries, attachments.map(({ id, bytes }) => [id, hexOf(bytes)])];
}

/** Gives `undefined` for an `XmlError`, which is all that bad input may throw. */
function unlessRefused(promise) {
  return promise.catch((error) => {
    if (error.name !== 'XmlError') throw error;
  });
}

async function checkMime({ readMessage, writeMessage }, random) {
  const { type, whole, epilogue, expected } = packageOf(random);
  const [coding, compress] = random.pick([
    ['identity', (bytes) => bytes],
    ['identity', (bytes) => bytes],
    ['gzip', gzipSync],
    ['deflate', deflateSync],
  ]);
  const read = (bytes) =>
    readMessage({ headers: { 'content-type': type, 'content-encoding': coding }, body: random.chunks(bytes) });
  const sent = compress(Buffer.concat([whole, Buffer.from(epilogue)]));
  try {
    const message = await read(sent);
    deepStrictEqual(contentOf(message), expected);
    const again = writeMessage(message.buffer, { mtom: true, attachments: message.attachments });
    deepStrictEqual(contentOf(await readMessage(again)), expected);
    const cut = whole.subarray(0, random.below(whole.length));
    // A cut right after a line that begins like the last delimiter leaves a sound package.
    ok(
      cut.toString().endsWith('--') || (await unlessRefused(read(compress(cut))))?.buffer === undefined,
      'A cut-off body was read',
    );
    const damaged = Buffer.from(sent);
    for (let n = random.below(3); n >= 0; n--)
      damaged[random.below(damaged.length)] = random.pick([0x0a, 0x2d, 0x3a, 0x25, random.below(256)]);
    (await unlessRefused(read(damaged)))?.buffer?.toBinary();
  } catch (error) {
    throw new Error(`MIME: ${error.stack}\nType: ${type}\nBody: ${JSON.stringify(whole.toString('latin1'))}`);
  }
}

module.exports = { checkMime };
