import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import { parse } from '../../src/index.js';
import { folderWith, ORDERS, printed } from './run.js';

const folder = folderWith({ 'orders.xml': ORDERS });
const { run } = folder;

describe('select', () => {
  test.each([
    ['/orders/order[2]//order', '<order xmlns="urn:o" id="3"/>\n'],
    ['//order[@id="3"] --inherited', '<order xmlns="urn:o" id="3" xml:lang="de"/>\n'],
    ['//order[@id="3"] --exclusive', '<order xmlns="urn:o" id="3"></order>\n'],
    ['--count //order', '3\n'],
    ['--count //nothing', '0\n'],
    ['--count //order|//@id', '6\n'],
    ['--text --ns o=urn:o --ns x=urn:x //o:line|//x:order', 'a & é\n'],
    ['/orders/order[order=""]/@id', '2\n'],
    ['--json //@xml:lang', '"de"\n'],
    [
      '--json --array line //order[@id="1"]|//order[@id="3"]',
      '{"order":{"@id":"1","line":["a & é"]}}\n{"order":{"@id":"3","line":[]}}\n',
    ],
    ['--json --ns o=urn:o //o:line', '{"line":"a & é"}\n'],
    ['--json --ns o=urn:o --ns-keys //o:line', '{"o:line":"a & é"}\n'],
  ])('%s', (args, expected) => {
    expect(run(`select ${args} orders.xml`)).toMatchObject(printed(expected));
  });

  test('prints a match while the input is still open', async () => {
    const { child, ended } = folder.start('select /r/a');
    child.stdin.write('<r><a/>');
    expect(String(await once(child.stdout, 'data'))).toBe('<a/>\n');
    child.stdin.end('</r>');
    expect(await ended).toMatchObject({ status: 0, stderr: '' });
  });

  test('prints the matches before a fault, but no count', () => {
    expect(run('select /r/a', '<r><a/><a></r>')).toMatchObject({ status: 1, stdout: '<a/>\n' });
    expect(run('select --count /r/a', '<r><a/><a></r>')).toMatchObject({ status: 1, stdout: '' });
  });

  test('prints every match of a gzip file that lacks its end', () => {
    const input = gzipSync(`<r>${'<a>1</a>'.repeat(30_000)}</r>`).subarray(0, -8);
    expect(run('select --text /r/a', input)).toMatchObject({ status: 1, stdout: '1\n'.repeat(30_000) });
  });

  test('holds no element in order to count it or to read its attributes', () => {
    const input = `<r k="v">${'<a>text</a>'.repeat(50_000)}</r>`;
    expect(run('select --limit bufferBytes=1K --count //*', input)).toMatchObject(printed('50001\n'));
    expect(run('select --limit bufferBytes=1K /r/@k', input)).toMatchObject(printed('v\n'));
  });
});

describe('print', () => {
  const input = '<r z="1" a="2"><!--c--><p>one <b>two</b></p><e/></r>';
  const indented = (unit) => `<r z="1" a="2">\n${unit}<!--c-->\n${unit}<p>one <b>two</b></p>\n${unit}<e/>\n</r>\n`;

  test.each([
    ['--indent -', indented('  ')],
    ['--indent 4 -', indented('    ')],
    ['- --indent=tab', indented('\t')],
    ['--declaration', `<?xml version="1.0" encoding="UTF-8"?>${input}\n`],
    ['--canonical', '<r a="2" z="1"><p>one <b>two</b></p><e></e></r>'],
    ['--canonical --comments', '<r a="2" z="1"><!--c--><p>one <b>two</b></p><e></e></r>'],
    ['--json', '{"r":{"@z":"1","@a":"2","p":{"b":"two","#text":"one "},"e":""}}\n'],
  ])('%s', (args, expected) => {
    expect(run(`print ${args}`, input)).toMatchObject(printed(expected));
  });

  test('--exclusive takes a prefix list', () => {
    expect(run('print --exclusive --inclusive-prefixes q', '<r xmlns:p="urn:p" xmlns:q="urn:q"/>')).toMatchObject(
      printed('<r xmlns:q="urn:q"></r>'),
    );
  });

  test('--json takes --indent and --nil', () => {
    const nil = '<r xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:nil="true"/>';
    expect(run('print --json --indent --nil', nil)).toMatchObject(printed('{\n  "r": null\n}\n'));
  });

  test('--json writes a document that is too deep for JSON.stringify', () => {
    const depth = 20_000;
    const deep = `${'<a>'.repeat(depth)}<b>"</b><b/>${'</a>'.repeat(depth)}`;
    const expected = `${'{"a":'.repeat(depth)}{"b":["\\"",""]}${'}'.repeat(depth)}\n`;
    expect(run('print --json --limit depth=none', deep)).toMatchObject(printed(expected));
  });
});

describe('all of XPath', () => {
  const XML = '<r><a n="1">x<b/></a><!--c--><a n="2.5">it\'s "y"</a></r>';
  const { run } = folderWith({ 'a.xml': XML, 'a.xbuf': parse(XML).toBinary() });

  test.each([
    ['sum(//@n)', '3.5\n'],
    ['count(//a)>2', 'false\n'],
    ['1div(0)', 'Infinity\n'],
    ['--json name(/*)', '"r"\n'],
    ['//b/..|//comment()', '<a n="1">x<b/></a>\nc\n'],
    ['-t //a[last()]/preceding-sibling::*', 'x\n'],
  ])('select %s', (line, output) => {
    expect(run(`select ${line} a.xml a.xbuf`)).toMatchObject(printed(output.repeat(2)));
  });

  test("a variable's value is never syntax", () => {
    expect(run(['select', '--var', `t=it's "y"`, '//a[. = $t]/@n', 'a.xml'])).toMatchObject(printed('2.5\n'));
    expect(run('select $t a.xml')).toMatchObject({ status: 2, stderr: expect.stringMatching(/--var NAME=TEXT/) });
  });

  test('--count counts nodes of any kind, and nothing else', () => {
    expect(run('select -c //text() a.xml')).toMatchObject(printed('2\n'));
    expect(run('select -c 1 a.xml').status).toBe(2);
  });

  test('a predicate that looks inside the match still streams', () => {
    const input = `<r>${'<a>text</a>'.repeat(20_000)}<a>tea</a></r>`;
    expect(run('select //a[contains(.,"ea")] --limit bufferBytes=100K', input)).toMatchObject(printed('<a>tea</a>\n'));
  });
});

test('--text-of keeps a sentence whole, and --no-prefixes gives local names', () => {
  const input = '<p:r xmlns:p="urn:p"><p:t>H<sub>2</sub>O</p:t></p:r>';
  expect(folderWith().run('print --json --no-prefixes --ns q=urn:p --text-of //q:t', input)).toMatchObject(
    printed('{"r":{"t":"H2O"}}\n'),
  );
});

describe('encodings of print', () => {
  const { run } = folderWith();
  const declared = (name, rest) => `<?xml version="1.0" encoding="${name}"?>${rest}\n`;
  const LATIN = Buffer.from('<a>\xE9&#8364;</a>', 'latin1');
  const AS_LATIN = Buffer.from(declared('ISO-8859-1', '<a>\xE9&#x20AC;</a>'), 'latin1');

  test.each([
    ['--output-encoding latin1', 'UTF-8', '<a>é€</a>', AS_LATIN],
    ['--encoding latin1', 'UTF-8', '<a>é€</a>', AS_LATIN],
    ['--encoding latin1', 'a stored buffer', parse('<a>é€</a>').toBinary(), AS_LATIN],
    ['--encoding latin1', 'UTF-16', Buffer.from('\uFEFF<a>é€</a>', 'utf16le'), AS_LATIN],
    ['--input-encoding latin1 --encoding latin1', 'Latin-1', LATIN, AS_LATIN],
    ['--encoding latin1', 'Latin-1', LATIN, Buffer.from('<a>é€</a>\n')],
    ['--encoding latin1', 'ASCII', '<a>&#233;</a>', Buffer.from('<a>é</a>\n')],
    ['--input-encoding latin1', 'UTF-8', '<a>é</a>', Buffer.from('<a>Ã©</a>\n')],
    ['--encoding utf-16le', 'UTF-16', Buffer.from('<a>é</a>', 'utf16le'), Buffer.from('<a>é</a>\n')],
    ['--encoding utf-16', 'ASCII', '<a/>', Buffer.from(`\uFEFF${declared('UTF-16', '<a/>')}`, 'utf16le')],
  ])('%s on %s', (flags, _what, input, bytes) => {
    expect(run(`print ${flags}`, input)).toMatchObject({ status: 0, bytes });
  });
});
