import { parse } from '../../src/index.js';
import { htmlEntities } from '../../src/model/html-entities.js';
import { describeShared } from '../support/needs.js';
import { readShared } from '../support/shared.js';
import { canonicalOf, errorOf, read } from './support.js';

const ALL = ['ampersands', 'control-characters', 'invalid-bytes', 'undeclared-prefixes'];
const latin1 = (text) => Buffer.from(text, 'latin1');

describe('a fault with one plain meaning', () => {
  test.each([
    ['white space before the declaration', ' \r\n<?xml version="1.0"?><a>é</a>', 'invalid-declaration'],
    [
      'white space before a legacy label',
      latin1('\n<?xml version="1.0" encoding="latin1"?><a>é</a>'),
      'invalid-declaration',
    ],
    [
      'a mark against the label',
      Buffer.from('\uFEFF<?xml version="1.0" encoding="latin1"?><a>é</a>'),
      'encoding-mismatch',
    ],
    [
      'UTF-16 labelled UTF-8',
      Buffer.from('\uFEFF<?xml version="1.0" encoding="UTF-8"?><a>é</a>', 'utf16le'),
      'encoding-mismatch',
    ],
    ['UTF-8 labelled UTF-16', Buffer.from('<?xml version="1.0" encoding="utf-16"?><a>é</a>'), 'encoding-mismatch'],
    ['UTF-16 with no mark or label', Buffer.from('<a>é</a>', 'utf16le'), 'encoding-mismatch'],
    ['trailing NULs', '<a>é</a>\n\0\0\n', 'invalid-character'],
    ['a trailing Ctrl-Z', Buffer.from('<a>é</a>\x1A'), 'invalid-character'],
    [
      'one NUL byte after UTF-16',
      Buffer.concat([Buffer.from('\uFEFF<a>é</a>', 'utf16le'), Buffer.of(0)]),
      'invalid-character',
    ],
  ])('is a warning, and an error when strict: %s', async (_, input, code) => {
    expect(await canonicalOf(input)).toEqual(['<a>é</a>', code]);
    expect((await errorOf(input, { strict: true })).code).toBe(code);
  });

  test('padding may end a fragment too', async () => {
    expect(await canonicalOf('<a/>b\0 \x1A', { fragment: true })).toEqual(['<a></a>b', 'invalid-character']);
    expect(await canonicalOf('<a/>\0', { fragment: true })).toEqual(['<a></a>', 'invalid-character']);
  });

  test.each([false, true])('a NUL with more after it is no padding (fragment: %s)', async (fragment) => {
    expect(await errorOf('<a/>\0<b/>', { fragment })).toMatchObject({ code: 'invalid-character', offset: 4 });
  });
});

describe('a repair', () => {
  const CASES = [
    [
      'ampersands',
      '<a b="x&y=1">R&D & &#; &nbsp; &amp;</a>',
      '<a b="x&amp;y=1">R&amp;D &amp; &amp;#; &amp;nbsp; &amp;</a>',
      5,
    ],
    ['control-characters', '<a b="\x01">\0&#x1B;<!--\v--><![CDATA[\uFFFE]]></a>', '<a b="�">��<!--�-->�</a>', 5],
    ['invalid-bytes', latin1('<a b="\xE9">\xE2\x82x\xFF<?p \x80?></a>'), '<a b="�">�x�<?p �?></a>', 4],
    ['invalid-bytes', latin1('<a><caf\xE9></caf\xE9></a>'), '<a><caf�></caf�></a>', 2],
    ['invalid-bytes', '<a>\uDC00😀\uD83D</a>', '<a>�😀�</a>', 2],
    [
      'undeclared-prefixes',
      '<p:a q:b="1"><p:c/></p:a>',
      '<p:a xmlns:p="urn:undeclared-prefix:p" xmlns:q="urn:undeclared-prefix:q" q:b="1"><p:c></p:c></p:a>',
      2,
    ],
    [
      'undeclared-prefixes',
      '<?xml version="1.1"?><p:a xmlns:p=""/>',
      '<p:a xmlns:p="urn:undeclared-prefix:p"></p:a>',
      1,
    ],
  ];

  test.each(CASES)(
    '%s mends case %#, reports each, and gives well-formed XML',
    async (name, input, canonical, count) => {
      const { buffer, warnings } = await read(input, { repair: [name], strict: true });
      expect(parse(buffer.toString(), { strict: true }).toCanonical({ comments: true })).toBe(canonical);
      expect(warnings.map(({ reason }) => reason.includes(`'${name}'`))).toEqual(Array(count).fill(true));
    },
  );

  test.each(CASES)('%s is named by the error for case %#, which the others do not mend', async (name, input) => {
    const { reason } = await errorOf(input, { repair: ALL.filter((other) => other !== name) });
    expect(reason).toContain(`the repair '${name}'`);
  });

  test('is reported with its place, element and attribute', async () => {
    const { warnings } = await read('<r xmlns:p="u">\n<a p:href="?x&y" z="">&</a></r>', { repair: ALL });
    expect(warnings).toMatchObject([
      { line: 2, column: 14, path: '/r/a', attribute: { uri: 'u', local: 'href' } },
      { line: 2, column: 23, path: '/r/a', attribute: undefined },
    ]);
  });

  test.each(['<a><b></a>', '<a b=1/>', '<a>1 < 2</a>', '<!DOCTYPE a [<!ENTITY e "&#1;">]><a/>'])(
    'is neither made nor offered for %s',
    async (xml) => {
      await errorOf(xml, { repair: ALL });
      expect((await errorOf(xml)).reason).not.toContain('repair');
    },
  );
});

const DECLARATION = '<?xml version="1.0"?>';

/** The repairs that the error for an input recommends. */
async function adviceOn(input) {
  return [...(await errorOf(input)).reason.matchAll(/the repair '(.*?)'/g)].map(([, name]) => name);
}

describe.each([
  [
    'surrogate-references',
    [
      ['<a b="&#55356;&#57205;">&#xD83C;&#xdf70;!</a>', '<a b="🍵">🍰!</a>'],
      ['<!DOCTYPE a [<!ENTITY e "&#38;#xDBFF;&#38;#xDFFD;">]><a>&e;</a>', '<a>\u{10FFFD}</a>'],
    ],
  ],
  [
    'doctype',
    [
      ['<!DOCTYPE a [<!ATTLIST a b CDATA #REQUIRED\n<!ELEMENT a EMPTY>]><!--c--><a/>', '<!--c-->\n<a></a>'],
      ['<!DOCTYPE a [<!ELEMENT a ANY>><!-- <b> ]> -->]>\n<b>]></b>', '<b>]&gt;</b>'],
      ['<!DOCTYPE a [<ELEMENT a ANY>]><a/>', '<a></a>'],
      ['<!DOCTYPE a [<!ELEMENT a ANY><a>1</a>', '<a>1</a>'],
      ['<!DOCTYPE a PUBLIC "-//only//EN"><a/>', '<a></a>'],
      ['<!DOCTYPE a SYSTEM "a.dtd><a>1</a>', '<a>1</a>'],
      ['<!DOCTYPE a SYSTEM "a.dtd><a b="1"/>', '<a b="1"></a>'],
      ['<!doctype a><a/>', '<a></a>'],
    ],
  ],
  [
    'surrounding-text',
    [
      [`Warning: x < 1 & y\n${DECLARATION}<r/>`, '<r></r>'],
      [`<br />\n<b>Notice</b>: old<br />\n${DECLARATION}<r/>`, '<r></r>'],
      [`<br><b>Notice</b>: old<br>${DECLARATION}<r/>`, '<r></r>'],
      [`Note<br><b title=it's>Notice</b>: it's old${DECLARATION}<r/>`, '<r></r>'],
      [`<!-- cached -->\n${DECLARATION}<r/>`, '<r></r>'],
      [latin1('caf\xE9\n<?xml version="1.0" encoding="latin1"?><r>\xE9</r>'), '<r>é</r>'],
      [`x\uFEFF${DECLARATION}<r/>`, '<r></r>'],
      ['Warning\n<!--c--><r>1</r>', '<!--c-->\n<r>1</r>'],
      ['Warning\n<!DOCTYPE r [<!ENTITY e "1">]><r>&e;</r>', '<r>1</r>'],
      ['<br />\n<b>Notice</b>: old<br />\n<r><b/></r>', '<r><b></b></r>'],
      ['<r>1</r><!--c-->\n<script>if (a < b && c) go()</script> 0.2 s', '<r>1</r>\n<!--c-->'],
      [`${DECLARATION}<r/><!-- a -- b -->`, '<r></r>'],
      [latin1('<r/>\xFF\0x'), '<r></r>'],
      ['a <r/> b', '<r></r>'],
    ],
  ],
])('the repair %s', (name, cases) => {
  test.each(cases)('is recommended for %j, and mends it with a warning', async (input, canonical) => {
    expect(await adviceOn(input)).toEqual([name]);
    const { buffer, warnings } = await read(input, { repair: [name], strict: true });
    expect(parse(buffer.toString(), { strict: true }).toCanonical({ comments: true })).toBe(canonical);
    expect(new Set(warnings.map(({ reason }) => reason.includes(`'${name}'`)))).toEqual(new Set([true]));
  });

  test.each([
    `<r><![CDATA[${DECLARATION}<a/>]]></r>`,
    `<!-- ${DECLARATION} --><?p?><p><r/></p><!--c-->`,
    `<!DOCTYPE r [<!ENTITY e "]><r>x</r>"><!-- ' -->]>\n<r>&e;&#x1F370;</r>\n`,
    '<br><r/></br>',
    `<a b="/>" c='"/>'><r/></a>`,
    '<a><b c="/>"></b><r/></a>',
    '<!DOCTYPE html [<!ENTITY e "<r/>">]><html>&e;</html>',
  ])('leaves %j as it is', async (xml) => {
    const { buffer, warnings } = await read(xml, { repair: [name] });
    expect([buffer.toString(), warnings]).toEqual([parse(xml).toString(), []]);
  });
});

describe('no repair that would lose data', () => {
  test.each([
    '<a>caf&eacute;</a>',
    '<!DOCTYPE a [<!ATTLIST a b CDATA "1"><!oops>]><a/>',
    '<!DOCTYPE a [<!ENTITY e "1"><!oops>]><a>&e;</a>',
    '<!DOCTYPE HTML PUBLIC "-//IETF//DTD HTML 2.0//EN"><html/>',
    `${DECLARATION}<r/>\n${DECLARATION}<r/>`,
    '<r/><r/>',
    '<r/> and <s>1</s>',
    '<a>1</a>\0<a>2</a>',
    'Warning<br><table>1</table>',
    '<r><item/></r><item/></r>',
    `<r>${DECLARATION}<s/></r>`,
    `${DECLARATION}text<r/>`,
    'only text',
    latin1('\x04"M\x18d@\xA7<r/>\0'),
    '<a>caf&#XE9;</a>',
    '<a>caf&#233 au lait</a>',
    'of a file</item><item>2</item></feed>',
    'feed><item>1</item><item>2</item>',
    Buffer.concat([Buffer.from('\uFEFF<r/>', 'utf16le'), Buffer.from(`${DECLARATION}<r/>`)]),
  ])('is recommended for %j', async (xml) => {
    expect(await adviceOn(xml)).toEqual([]);
  });

  test.each([
    `${DECLARATION}<r/>${DECLARATION}<s/>`,
    `<r/>${'x'.repeat(3000)}<r>2</r>`,
    `x<r>1</r>${DECLARATION}<s/>`,
    `x<a>1</a>${DECLARATION}<a/>`,
    '<a>1</a> x <a>2</a>',
    `<r>${DECLARATION}<s/></r>`,
    '<r><s/>',
  ])('is made of a second or a truncated document (%#)', (xml) =>
    errorOf(xml, { repair: ['surrounding-text', 'doctype'] }),
  );

  test('is made of a reference to an entity of a doctype that was passed over', async () => {
    const xml = '<!DOCTYPE a [<!ENTITY e "1"><!oops>]><a>&e;</a>';
    expect((await errorOf(xml, { repair: ['doctype'] })).code).toBe('undeclared-entity');
  });

  test('is made of a pair when the right one is asked for too', async () => {
    const repair = ['control-characters', 'surrogate-references'];
    expect((await canonicalOf('<a>&#xD83C;&#xD83C;&#xDF70;&#xDF70;</a>', { repair }))[0]).toBe('<a>�🍰�</a>');
  });
});

test('a malformed external DTD can be passed over', async () => {
  const options = { resolveEntity: () => '<!ELEMENT', repair: ['doctype'] };
  expect(await canonicalOf('<!DOCTYPE a SYSTEM "a.dtd"><a/>', options)).toEqual(['<a></a>', 'unbalanced-entity']);
});

describeShared('a dump', () => {
  const cases = JSON.parse(readShared('dumps/cases.json')).filter(
    ({ options, expect }) => options.repair || options.entities || /'|HTML/.test(expect.errorNames ?? ''),
  );

  test.each(cases)('$file: $what', async ({ file, path, options, expect: { texts, errorNames } }) => {
    const entities = options.entities && htmlEntities;
    const { buffer, error } = await read(readShared(`dumps/${file}`), { ...options, entities });
    if (errorNames === undefined) expect(buffer.values(path)).toEqual(texts);
    else expect(error.reason).toContain(errorNames);
  });
});
