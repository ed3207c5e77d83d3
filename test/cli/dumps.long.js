import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describeShared, describeWith, hasCommand, SHARED } from '../support/needs.js';
import { folderWith, printed } from './run.js';

const contents = (folder, name) => folder.list(name).map((file) => folder.read(`${name}/${file}`));

describeShared('the cases of real dumps', () => {
  const HINTS = {
    concatenated: '--concatenated',
    "'doctype'": '--repair doctype',
    "'surrounding-text'": '--repair surrounding-text',
    "'surrogate-references'": '--repair surrogate-references',
    HTML: '--html-entities',
  };

  function flagsOf({ concatenated, onBrokenRecord, repair, entities, xmlns }) {
    return [
      concatenated && '--concatenated',
      onBrokenRecord && '--broken=bad',
      repair && `--repair=${repair}`,
      entities && '--html-entities',
      xmlns === false && '--no-xmlns',
    ].filter(Boolean);
  }

  const cases = JSON.parse(readFileSync(join(SHARED, 'dumps', 'cases.json')));
  test.each(cases)('$file: $what', ({ file, path, options, expect: { texts, errorNames, broken } }) => {
    const folder = folderWith();
    const { status, stdout, stderr } = folder.run([
      'select',
      '-t',
      path,
      join(SHARED, 'dumps', file),
      ...flagsOf(options),
    ]);
    expect([status, stdout]).toEqual([errorNames || broken ? 1 : 0, texts.map((text) => `${text}\n`).join('')]);
    if (errorNames) expect(stderr).toContain(HINTS[errorNames]);
    if (broken) expect(contents(folder, 'bad')).toEqual(broken);
  });
});

describe('--broken', () => {
  const XML = '<r><a>1</a><a>2 < 3</a><a>4</a><a x="" x=""/></r>';

  test('split writes the good records, saves and counts the others, and fails; a second run adds no copies', () => {
    const folder = folderWith({ 'bad/broken-00000001.xml': 'earlier' });
    for (const flag of ['-q', '--resume']) {
      expect(folder.run(`split /r/a -o out --broken bad ${flag}`, XML)).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(
          /^<stdin>:1:\d+: .*saved as bad.broken-00000002.xml.*saved 2 broken records in bad\n$/s,
        ),
      });
      expect(contents(folder, 'out')).toEqual(['<a>1</a>\n', '<a>4</a>\n']);
      expect(contents(folder, 'bad')).toEqual(['earlier', '<a>2 < 3</a>', '<a x="" x=""/>']);
    }
  });

  test('--count leaves them out, and truncation is still a failure', () => {
    const { run } = folderWith();
    expect(run('select -c /r/a --broken bad', XML)).toMatchObject({ status: 1, stdout: '2\n' });
    expect(run('select -c /r/a --broken bad', '<r><a/><a>')).toMatchObject({ status: 1, stdout: '' });
  });
});

describe('--concatenated', () => {
  test('a batch ends where the version of XML changes, and no doctype speaks for another document', () => {
    const folder = folderWith();
    const named = (name) => `<!DOCTYPE a [<!ENTITY e SYSTEM "${name}">]><a>&e;</a>`;
    const input = `${named('x')}${named('y')}<?xml version="1.1"?><a>&#1;</a>`;
    expect(folder.run('check -q --concatenated', input)).toMatchObject(printed(''));
    expect(folder.run('split /a -q --concatenated --batch 5 -o out', input)).toMatchObject(printed(''));
    expect(contents(folder, 'out')).toEqual([
      '<!DOCTYPE records SYSTEM "">\n<records>\n<a>&e;</a>\n<a>&e;</a>\n</records>\n',
      '<?xml version="1.1" encoding="UTF-8"?>\n<records>\n<a>&#x1;</a>\n</records>\n',
    ]);
  });

  describeWith('zip and unzip', hasCommand('zip') && hasCommand('unzip'))('of a zip archive', () => {
    test('reads every XML file', () => {
      const folder = folderWith({ 'a.xml': '<a>1</a>', 'b/c.XML': '<?xml version="1.0"?><a>2</a>' });
      execFileSync('zip', ['-qr', 'all.zip', 'a.xml', 'b'], { cwd: folder.path('.') });
      expect(folder.run('select -t /a --concatenated all.zip')).toMatchObject(printed('1\n2\n'));
    });
  });
});

describe('--jobs gives the same output, messages and exit code', () => {
  const record = (i) => `<p:a n="${i}">&e;${' tea'.repeat(1000)}<p:a/><!--<p:a>--></p:a>\n`;
  const group = (g) => `<g>${Array.from({ length: 150 }, (_, i) => record(150 * g + i)).join('')}</g>`;
  const XML = `<!DOCTYPE r SYSTEM "r" [<!ENTITY e "é">]><r xmlns:p="urn:p">${[0, 1, 2, 3, 4].map(group).join('')}</r>`;
  const folder = folderWith({
    'good.xml': XML,
    'bad.xml.gz': gzipSync(XML.replace('"400">', '"400">&unread;').replace('"500">', '"500">< ').slice(0, -900)),
  });

  test.each([
    ['--json //a good.xml', 0, 1500],
    ['//g[4]/a[2]/@n|//a[@n>700]/@n good.xml', 0, 50],
    ['-t /r/g/a bad.xml.gz good.xml', 1, 1250],
    ['--canonical /r/g/a bad.xml.gz', 1, 400],
  ])('select %s', (line, status, lines) => {
    const [one, two] = [1, 2].map((jobs) => folder.run(`select ${line} --jobs ${jobs}`));
    expect([one.status, one.stdout.split('\n').length - 1]).toEqual([status, lines]);
    expect([two.status, two.stderr, two.bytes.equals(one.bytes)]).toEqual([status, one.stderr, true]);
  });

  test.each(['--keep-ancestors', '--indent'])('split %s, with a broken record and an end that is cut off', (flag) => {
    const [one, two] = [1, 2].map((jobs) => {
      const own = folderWith();
      const line = `split //a -o out --batch 200 ${flag} --broken bad --jobs ${jobs}`;
      const { status, stderr } = own.run(line, readFileSync(folder.path('bad.xml.gz')));
      return { status, stderr, files: contents(own, 'out'), broken: contents(own, 'bad') };
    });
    expect([one.status, one.files.length, one.broken.length]).toEqual([1, 4, 1]);
    expect(two).toEqual(one);
  });

  test('over many ranges, in UTF-16, with records far larger than a range', () => {
    const texts = Array.from({ length: 40 }, (_, i) => `${i}é`.repeat(i % 16 === 5 ? 800_000 : 50_000));
    const xml = `\uFEFF<r>${texts.map((text) => `<a>${text}</a>`).join('')}</r>`;
    const { status, stdout } = folder.run('select -t /r/a - --jobs 2', Buffer.from(xml, 'utf16le'));
    expect([status, stdout === `${texts.join('\n')}\n`]).toEqual([0, true]);
  });

  test('a closed pipe ends it quietly', async () => {
    const { child, ended } = folder.start('select //a good.xml --jobs 2');
    child.stdout.once('readable', () => child.stdout.destroy());
    expect(await ended).toMatchObject({ status: 0, stderr: '' });
  });
});
