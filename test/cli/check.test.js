import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { pathToFileURL } from 'node:url';
import { folderResolver } from '../../src/cli/input/dtd-folder.js';
import { parse } from '../../src/index.js';
import { CLI, folderWith, printed } from './run.js';

describe('check', () => {
  const { run } = folderWith({ 'good.xml': '<a/>', 'amp.xml': '<a>\n<b>x & y</b></a>', 'cut.xml': '<a><b>' });

  test('prints file:line:column: cause and an excerpt for every bad file', () => {
    const { status, stdout, stderr } = run('check amp.xml good.xml cut.xml');
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(
      /^amp\.xml:2:6: "&".*\n {2}<b>x & y.*\n {7}\^\n {2}hint: --repair ampersands.*\ncut\.xml:1:7: /,
    );
    expect(stderr).not.toContain('good.xml');
  });

  test('streams, so the limit of a buffer does not apply', () => {
    expect(run('check --limit bufferBytes=1K', `<r>${'<a>text</a>'.repeat(20_000)}</r>`)).toMatchObject(printed(''));
  });
});

describe("the parser's flags", () => {
  const { run } = folderWith();

  test('a harmless fault is a warning, an error with --strict, and unsaid with --quiet', () => {
    const input = '\n<?xml version="1.0"?><a/>';
    expect(run('check', input)).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/^<stdin>:\d:\d: warning: /),
    });
    expect(run('check --strict', input).status).toBe(1);
    expect(run('check --quiet', input)).toMatchObject(printed(''));
  });

  test('--repair mends, and a flood of warnings is cut short', () => {
    const { status, stdout, stderr } = run(
      'print --repair ampersands,control-characters',
      `<a>${'& '.repeat(30)}\x01</a>`,
    );
    expect([status, stdout]).toEqual([0, `<a>${'&amp; '.repeat(30)}\uFFFD</a>\n`]);
    expect(stderr.match(/warning: /g)).toHaveLength(20);
    expect(stderr).toContain('11 more warnings');
  });

  test('--encoding, --entity, --fragment and --engine reach the parser', () => {
    const input = Buffer.from('<a>\x80</a><a>&dash;</a>', 'latin1');
    expect(run('select -t /a --encoding windows-1252 --entity dash=– --fragment --engine js', input)).toMatchObject(
      printed('€\n–\n'),
    );
  });

  test('--engine wasm fails where WebAssembly is off, and the default does not', () => {
    expect(run('check --engine wasm', '<a/>', ['--jitless'])).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/WebAssembly/),
    });
    expect(run('check', '<a/>', ['--jitless']).status).toBe(0);
  });

  test('--limit raises a limit, and the error says so', () => {
    const deep = '<a>'.repeat(5000) + '</a>'.repeat(5000);
    expect(run('check', deep)).toMatchObject({ status: 1, stderr: expect.stringMatching(/--limit depth=N/) });
    expect(run('check --limit depth=5K --limit name-length=none', deep)).toMatchObject(printed(''));
  });
});

describe('--dtd-dir', () => {
  const folder = folderWith({
    'dtds/book.dtd': '<!ENTITY % latin SYSTEM "ent/latin 1.ent">%latin;',
    'dtds/ent/latin 1.ent': '<!ENTITY uuml "&#252;">',
    'dtds/inside.txt': 'inside',
    'dtds-other/secret.txt': 'secret',
    'secret.txt': 'secret',
  });
  symlinkSync('../secret.txt', folder.path('dtds/link.txt'));
  symlinkSync('../dtds-other', folder.path('dtds/linked'));
  symlinkSync('inside.txt', folder.path('dtds/alias.txt'));

  function entityText(systemId) {
    const resolveEntity = folderResolver(folder.path('dtds'), () => {});
    return parse(`<!DOCTYPE r [<!ENTITY e SYSTEM "${systemId}">]><r>&e;</r>`, { resolveEntity }).text;
  }

  test('supplies a DTD that is named by URL, and the files that it names; without the flag nothing is read', () => {
    const input = '<!DOCTYPE r SYSTEM "https://example.invalid/dtd/1.0/book.dtd"><r>&uuml;</r>';
    expect(folder.run('select --text /r --dtd-dir dtds', input)).toMatchObject(printed('ü\n'));
    expect(folder.run('select --text /r', '<!DOCTYPE r [<!ENTITY e SYSTEM "secret.txt">]><r>&e;</r>')).toMatchObject({
      stdout: '&e;\n',
      stderr: expect.stringMatching(/warning: /),
    });
  });

  test.each([
    'inside.txt',
    './inside.txt',
    '../elsewhere/inside.txt',
    'C:\\dtds\\inside.txt',
    'in%73ide.txt',
    'alias.txt',
  ])('finds %s in the folder', (systemId) => expect(entityText(systemId)).toBe('inside'));

  test('never reads outside the folder', () => {
    const absolute = folder.path('secret.txt');
    const climbing = [
      '../secret.txt',
      'ent/../../secret.txt',
      '%2e%2e/secret.txt',
      '..%2Fsecret.txt',
      '..\\secret.txt',
    ];
    const others = [
      '../dtds-other/secret.txt',
      'link.txt',
      'linked/secret.txt',
      'linked/../secret.txt',
      'ent',
      '',
      '%00',
      '%',
    ];
    for (const systemId of [absolute, pathToFileURL(absolute), ...climbing, ...others]) {
      expect([systemId, entityText(systemId)]).toEqual([systemId, '&e;']);
    }
  });

  test('says when a DTD is not in the folder', () => {
    expect(folder.run('check --dtd-dir dtds', '<!DOCTYPE r SYSTEM "other.dtd"><r/>')).toMatchObject({
      status: 0,
      stderr: 'xmlbuf: other.dtd is not read, because it is not in dtds\n',
    });
  });

  test('says why a link is not followed', () => {
    const { stdout, stderr } = folder.run(
      'print --dtd-dir dtds',
      '<!DOCTYPE r [<!ENTITY e SYSTEM "link.txt">]><r>&e;</r>',
    );
    expect(stdout).not.toContain('secret');
    expect(stderr).toContain('links to a file outside dtds');
  });
});

test('check passes a text of 300 MB in flat memory', async () => {
  const folder = folderWith({ 'peak.cjs': "process.on('exit', () => console.error(process.resourceUsage().maxRSS));" });
  const child = spawn(process.execPath, ['-r', folder.path('peak.cjs'), CLI, 'check']);
  const megabyte = Buffer.alloc(1e6, 'some text ');
  await pipeline(['<r>', ...Array(300).fill(megabyte), '</r>'], child.stdin);
  const [kibibytes, [status]] = await Promise.all([text(child.stderr), once(child, 'close')]);
  expect(status).toBe(0);
  expect(Number(kibibytes)).toBeLessThan(150 * 1024);
});
