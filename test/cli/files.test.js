import { spawnSync } from 'node:child_process';
import { chmodSync, closeSync, lstatSync, openSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { fromBinary, parse } from '../../src/index.js';
import { CLI, folderWith, ORDERS, printed } from './run.js';

const THREE = '<r xmlns:p="urn:p"><a>1</a><a>2</a><a>3</a></r>';
const record = (text) => `<a xmlns:p="urn:p">${text}</a>\n`;
const contents = (folder) => folder.list('out').map((name) => folder.read(`out/${name}`));

async function until(condition) {
  while (!condition()) await setTimeout(10);
}

describe('split', () => {
  test('writes a file for each record, from XML and from a stored buffer alike', () => {
    for (const input of [THREE, parse(THREE).toBinary()]) {
      const folder = folderWith();
      expect(folder.run('split /r/a --out out', input)).toMatchObject({
        status: 0,
        stdout: '',
        stderr: 'xmlbuf: wrote 3 records to 3 files in out\n',
      });
      expect(folder.list('out')).toEqual(['00000001.xml', '00000002.xml', '00000003.xml']);
      expect(contents(folder)).toEqual([1, 2, 3].map(record));
    }
  });

  test('--batch wraps records, and a match inside a match is not repeated', () => {
    const folder = folderWith({ 'in.xml': THREE.replace('>1<', '><a/><') });
    expect(folder.run('split //a in.xml -q -o out --batch 2 --wrapper all')).toMatchObject(printed(''));
    expect(contents(folder)).toEqual([`<all>\n${record('<a/>')}${record(2)}</all>\n`, `<all>\n${record(3)}</all>\n`]);
  });

  test('a batch of XML 1.1 records reads back the same', () => {
    const folder = folderWith();
    folder.run(
      'split /r/a --out out --batch 2 --inherited',
      '<?xml version="1.1"?><r xml:lang="de"><a>&#x85;</a><a>&#1;</a></r>',
    );
    expect(parse(contents(folder)[0]).values('/records/a | //@xml:lang')).toEqual(['\x85', 'de', '\x01', 'de']);
  });

  test('on a fault, the records before it are in well-formed files', () => {
    const folder = folderWith();
    expect(folder.run('split /r/a --out out --batch 5', THREE.slice(0, -6)).status).toBe(1);
    expect(contents(folder)).toEqual([`<records>\n${record(1)}${record(2)}</records>\n`]);
  });

  test('overwrites nothing without --force, and never writes through a link', () => {
    const folder = folderWith({ 'out/00000009.xml': 'old', 'out/notes.txt': 'mine', precious: 'kept' });
    symlinkSync('../precious', folder.path('out/00000002.xml'));
    expect(folder.run('split /r/a --out out', THREE)).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/already exists; use --force/),
    });
    expect(contents(folder)).toEqual(['kept', 'old', 'mine']);
    expect(folder.run('split /r/a --out out --force', THREE)).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/still holds 1 file/),
    });
    expect(contents(folder)).toEqual([...[1, 2, 3].map(record), 'old', 'mine']);
    expect(folder.read('precious')).toBe('kept');
  });

  test('a file that is replaced keeps its mode', () => {
    const folder = folderWith({ 'out/00000001.xml': 'old' });
    chmodSync(folder.path('out/00000001.xml'), 0o660);
    folder.run('split /r --out out --force', THREE);
    expect([contents(folder), statSync(folder.path('out/00000001.xml')).mode & 0o777]).toEqual([[`${THREE}\n`], 0o660]);
  });

  async function midBatch() {
    const folder = folderWith({ 'out/notes.txt': 'mine' });
    const { child, ended } = folder.start('split /r/a --out out --batch 5');
    child.stdin.write('<r><a/>');
    await until(() => folder.list('out').length > 1);
    return { folder, child, ended };
  }

  test('does not overwrite a file that appears while it runs', async () => {
    const { folder, child, ended } = await midBatch();
    writeFileSync(folder.path('out/00000001.xml'), 'theirs');
    child.stdin.end('</r>');
    expect((await ended).status).toBe(3);
    expect(contents(folder)).toEqual(['theirs', 'mine']);
  });

  test.each(['SIGINT', 'SIGHUP'])('leaves no partial file after %s', async (signal) => {
    const { folder, child, ended } = await midBatch();
    child.kill(signal);
    expect((await ended).signal).toBe(signal);
    expect(folder.list('out')).toEqual(['notes.txt']);
  });
});

describe('pack', () => {
  const xmlIn = (folder, name) => String(fromBinary(readFileSync(folder.path(name))));

  test('stores each good file beside its source, and replaces one only with --force', () => {
    const folder = folderWith({ 'a.xml': ORDERS, 'bad.xml': '<a>', 'b.svg': THREE });
    expect(folder.run('pack a.xml bad.xml b.svg').status).toBe(1);
    expect(folder.list()).toEqual(['a.xbuf', 'a.xml', 'b.svg', 'b.svg.xbuf', 'bad.xml']);
    writeFileSync(folder.path('a.xml'), THREE);
    expect([folder.run('pack a.xml').status, xmlIn(folder, 'a.xbuf')]).toEqual([3, ORDERS]);
    expect([folder.run('pack a.xml --force').status, xmlIn(folder, 'a.xbuf')]).toEqual([0, THREE]);
  });

  test('replaces a named target in one step, keeping its mode and a link to it, and not at all on bad input', () => {
    const folder = folderWith({ 'a.xml': ORDERS, 'real.xbuf': 'old' });
    chmodSync(folder.path('real.xbuf'), 0o666);
    symlinkSync('real.xbuf', folder.path('link.xbuf'));
    const before = statSync(folder.path('real.xbuf'));
    expect([folder.run('pack --out link.xbuf', '<a>').status, folder.read('real.xbuf')]).toEqual([1, 'old']);
    expect(folder.run('pack a.xml link.xbuf')).toMatchObject(printed(''));
    const after = statSync(folder.path('real.xbuf'));
    expect([xmlIn(folder, 'real.xbuf'), after.mode, after.ino === before.ino]).toEqual([ORDERS, before.mode, false]);
    expect(lstatSync(folder.path('link.xbuf')).isSymbolicLink()).toBe(true);
    expect(folder.list()).toEqual(['a.xml', 'link.xbuf', 'real.xbuf']);
  });

  test('does not replace its own input', () => {
    const folder = folderWith({ 'a.xml': ORDERS });
    expect([folder.run('pack a.xml --out ./a.xml').status, folder.read('a.xml')]).toEqual([3, ORDERS]);
  });

  test('replaces a file of XML only when forced, even if --out names it', () => {
    const folder = folderWith({ 'a.xml': ORDERS, 'b.xml': THREE });
    expect([folder.run('pack --out a.xml b.xml').status, folder.read('a.xml')]).toEqual([3, ORDERS]);
    expect([folder.run('pack --force --out a.xml b.xml').status, xmlIn(folder, 'a.xml')]).toEqual([0, THREE]);
  });

  test.each([
    ['a.wsdl', ORDERS],
    ['utf-16', Buffer.from(`\uFEFF\n${ORDERS}`, 'utf16le').swap16()],
    ['broken', 'Notice: undefined index\n<a>'],
    ['zipped', gzipSync(ORDERS)],
  ])('knows XML by its content: %s', (name, content) => {
    const folder = folderWith({ [name]: content });
    expect(folder.run(`pack --out ${name}`, THREE)).toMatchObject({ status: 3, stderr: expect.stringMatching(/XML/) });
    expect(folder.read(name)).toBe(String(content));
  });

  test('does not replace the file that is its standard input', () => {
    const folder = folderWith({ feed: parse(ORDERS).toBinary() });
    const fd = openSync(folder.path('feed'));
    const { status, stderr } = spawnSync(process.execPath, [CLI, 'pack', '-o', folder.path('feed')], { stdio: [fd] });
    closeSync(fd);
    expect([status, String(stderr)]).toEqual([3, expect.stringMatching(/is the input/)]);
  });

  test('does not take the second of two stored buffers for a target', () => {
    const folder = folderWith({ 'a.xbuf': parse(ORDERS).toBinary(), 'b.xbuf': parse(THREE).toBinary() });
    expect([folder.run('pack a.xbuf b.xbuf --force').status, xmlIn(folder, 'b.xbuf')]).toEqual([0, THREE]);
  });

  test('goes from standard input to standard output, with lines on request', () => {
    const reader = fromBinary(folderWith().run('pack --locations', ORDERS).bytes).first('//order[2]').reader();
    reader.next();
    expect(reader.line).toBe(2);
  });
});

describe('stats', () => {
  const { run } = folderWith({ 'a.xml': ORDERS, 'a.xbuf': parse(ORDERS).toBinary() });

  test("counts, and accounts for all of a buffer's bytes", () => {
    const [xml, stored] = run('stats --json a.xml a.xbuf').stdout.trim().split('\n').map(JSON.parse);
    const counts = { elements: 5, attributes: 4, depth: 3 };
    expect(xml).toMatchObject({ ...counts, file: 'a.xml', format: 'xml', inputBytes: Buffer.byteLength(ORDERS) });
    expect(stored).toMatchObject({ ...counts, format: 'xbuf' });
    expect(Object.values(xml.bytes).reduce((sum, part) => sum + part)).toBe(parse(ORDERS).byteLength);
  });

  test('shows what pack --compact saves, before and after', () => {
    const xml = `<r>${'<line unit="kg">Copper pipe</line>'.repeat(5000)}</r>`;
    const folder = folderWith({ 'a.xml': xml });
    folder.run('pack --compact a.xml');
    const stored = readFileSync(folder.path('a.xbuf'));
    expect([String(fromBinary(stored)), stored.length < xml.length / 10]).toEqual([xml, true]);
    const savings = folder.run('stats a.xml a.xbuf').stdout.match(/(compact|expanded) .* saves 9\d\.\d%/g);
    expect(savings).toEqual([expect.stringMatching(/^compact/), expect.stringMatching(/^expanded/)]);
  });

  test('prints a table by default', () => {
    expect(run('stats a.xml').stdout).toMatch(/^a\.xml\n +elements +5\n.*structure +\d+ +[\d.]+%\n +content .*names /s);
  });
});
