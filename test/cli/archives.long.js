import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { Bytes } from '../../src/cli/input/bytes.js';
import { crc32ByBits, gunzipped } from '../../src/cli/input/gzip.js';
import { describeWith, hasCommand } from '../support/needs.js';
import { CLI, folderWith, printed } from './run.js';

const XML = `<r>${Array.from({ length: 20_000 }, (_, i) => `<a>${(i * 7919) % 10_007}</a>`).join('')}</r>`;
const refused = (status, message) => ({ status, stdout: '', stderr: expect.stringMatching(message) });

function flipped(bytes) {
  const copy = Buffer.from(bytes);
  copy[copy.length >> 1] ^= 0x10;
  return copy;
}

describe('gzip', () => {
  const { run } = folderWith();

  test('other bytes after the end are a warning, and an error with --strict', () => {
    const input = Buffer.concat([gzipSync(XML), Buffer.from('<!-- served in 3 ms -->')]);
    expect(run('select -c //a', input)).toMatchObject({
      status: 0,
      stdout: '20000\n',
      stderr: '<stdin>: warning: Other bytes follow the end of the gzip data\n',
    });
    expect(run('check --strict', input)).toMatchObject(refused(1, /Other bytes/));
  });

  test('damage is named, and not the fault in the XML that it causes', () => {
    expect(run('check', flipped(gzipSync(XML, { level: 0 })))).toMatchObject(refused(1, /gzip data is damaged/));
  });

  test('members with every header field, and zeros after them, are read in chunks of any size', async () => {
    const plain = gzipSync('one');
    const fields = Buffer.from('\x02\0xyname\0comment\0', 'latin1');
    const full = Buffer.concat([
      plain.subarray(0, 3),
      Buffer.of(28),
      plain.subarray(4, 10),
      fields,
      plain.subarray(10),
    ]);
    const input = Buffer.concat([full, gzipSync(''), gzipSync('two'), Buffer.alloc(9)]);
    for (const size of [1, 2, 7, 1000]) {
      const chunks = (async function* () {
        for (let at = 0; at < input.length; at += size) yield input.subarray(at, at + size);
      })();
      const seen = [];
      for await (const chunk of gunzipped(new Bytes(chunks), (warning) => seen.push(warning))) seen.push(chunk);
      expect(seen.join('')).toBe('onetwo');
    }
  });

  test('the checksum for older versions of Node is CRC-32', () => {
    expect(crc32ByBits(Buffer.from('6789'), crc32ByBits(Buffer.from('12345'), 0))).toBe(0xcbf43926);
  });
});

for (const program of ['bzip2', 'xz', 'zstd']) {
  describeWith(program, hasCommand(program))(program, () => {
    const packed = (input) => execFileSync(program, ['-c1'], { input });

    test('is read by its first bytes, whatever the name, from a file or a pipe, and in several streams', () => {
      const name = '-$(id);*.xml';
      const { run } = folderWith({ [name]: packed(XML) });
      const halves = Buffer.concat([packed(XML.slice(0, 999)), packed(XML.slice(999))]);
      expect(run(`select -c //a -- ${name} -`, halves)).toMatchObject(printed('40000\n'));
    });

    test('that is damaged or cut short is an error', () => {
      const { run } = folderWith({ cut: packed(XML).subarray(0, -2), flipped: flipped(packed(XML)) });
      const damaged = `: The ${program} data is damaged or cut short: .+\n`;
      expect(run('select -c //a cut flipped')).toMatchObject(
        refused(1, new RegExp(`^cut${damaged}flipped${damaged}$`)),
      );
    });

    test('names the program to install', () => {
      const options = { input: packed('<a/>'), env: { PATH: folderWith().path('.') }, encoding: 'utf8' };
      expect(spawnSync(process.execPath, [CLI, 'check'], options)).toMatchObject(
        refused(3, `install the program ${program}`),
      );
    });
  });
}

describeWith('zip and unzip', hasCommand('zip') && hasCommand('unzip'))('zip', () => {
  const files = { 'a.xml': XML, '[a].xml': '<b/>', 'notes.txt': 'hello', '__MACOSX/._a.xml': 'x' };
  const folder = folderWith(files);
  const { run } = folder;
  function zip(name, ...args) {
    execFileSync('zip', ['-q', '-nw', name, ...args], { cwd: folder.path('.') });
    return readFileSync(folder.path(name));
  }

  test('gives its one XML file, from a file or a pipe', () => {
    const bytes = zip('one*.zip', 'a.xml', '__MACOSX/._a.xml');
    expect(run('select -c //a one*.zip -', bytes)).toMatchObject(printed('40000\n'));
    expect(run('select -c //a', zip('noted.zip', 'notes.txt', 'a.xml'))).toMatchObject({
      stdout: '20000\n',
      stderr: expect.stringMatching(/warning: .*also holds notes.txt/),
    });
  });

  test('with several, lists them, and --member takes a name as it is', () => {
    zip('two.zip', 'a.xml', '[a].xml');
    expect(run('print two.zip')).toMatchObject(refused(1, /holds a.xml, \[a\].xml; choose one with --member/));
    expect(run('print two.zip --member [a].xml')).toMatchObject(printed('<b/>\n'));
  });

  test('that is damaged, cut short or encrypted is an error', () => {
    const bytes = zip('plain.zip', '-0', 'a.xml');
    expect(run('check', flipped(bytes))).toMatchObject(refused(1, /zip data is damaged/));
    expect(run('check', bytes.subarray(0, -30))).toMatchObject(refused(1, /zip data is damaged/));
    expect(run('check', zip('locked.zip', '-P', 'word', 'a.xml'))).toMatchObject(refused(1, /encrypted/));
  });
});
