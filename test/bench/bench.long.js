import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../support/needs.js';

const TIMEOUT = 240_000;
const folder = mkdtempSync(join(tmpdir(), 'bench-test-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

function node(args, cwd = ROOT) {
  return spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
}

function bench(...args) {
  return node(['bench/main.mjs', ...args]);
}

function write(name, content) {
  const path = join(folder, name);
  mkdirSync(join(path, '..'), { recursive: true });
  writeFileSync(path, content);
  return path;
}

/** The rows of the table under a heading, by their first cell and then by column. */
function tableUnder(heading, markdown) {
  const section = markdown.split(/^## /m).find((part) => part.startsWith(`${heading}\n`));
  const [header, , ...rows] = section.match(/^\|.*/gm).map((line) =>
    line
      .split(/(?<!\\)\|/)
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
  return Object.fromEntries(rows.map((row) => [row[0], Object.fromEntries(header.map((name, i) => [name, row[i]]))]));
}

test(
  'by default it checks and measures the fixtures',
  () => {
    const { status, stdout, stderr } = bench('--quick', '--only', 'push,filters,binary,workers');
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    const table = tableUnder('Push replay of cached text', stdout);
    expect(Object.keys(table)).toEqual(['soap-reply', 'soap-request', 'geometric mean']);
    expect(table['geometric mean']['against saxes parsing again']).toMatch(/^[\d.,]+×$/);
    expect(Object.keys(tableUnder('Replay in workers', stdout))).toEqual(['1', '2']);
    expect(stdout).not.toContain('Not measured');
  },
  TIMEOUT,
);

test(
  'a peer with a wrong answer gets no figure, unless it misreads only a few of many files',
  () => {
    // XML 1.0, 3.3.2: the default supplies an attribute. saxes does not read the DTD.
    const defaulted = '<!DOCTYPE a [<!ATTLIST a b CDATA "c">]><a>some text to make the document longer</a>';
    write('one.xml', defaulted);
    for (let n = 0; n < 10; n++) write(`many/${n}.xml`, n === 0 ? defaulted : `<a b="${n}">${'text '.repeat(100)}</a>`);
    write('many/large.xml', `<a>${'text '.repeat(1000)}</a>`);
    const tsv = write('set.tsv', 'name\tfiles\tshape\r\none|<b>\tone.xml\t\r\nmany\tmany/*\tall under 1,000 bytes\r\n');
    const { status, stdout } = bench(tsv, '--quick', '--only', 'push');
    expect(status).toBe(0);
    const table = tableUnder('Push replay of cached text', stdout);
    expect(table['one\\|\\<b\\>']).toMatchObject({ 'push replay': expect.stringMatching(/\d/), saxes: '–' });
    expect(table.many.saxes).toMatch(/\d/);
    expect(stdout).toMatch(/Refused saxes on one.*: wrong answer: attributes 0, expected 1/);
    expect(stdout).toContain('Timed saxes on only 9 of the 10 files of many');
    expect(stdout).toMatch(/at least 15× \| +–, MISSED/);
    expect(stdout).not.toContain(folder);
  },
  TIMEOUT,
);

test(
  'a wrong answer from the package itself fails the run',
  () => {
    const project = join(folder, 'project');
    const real = JSON.stringify(require.resolve('xml-stream-buffer'));
    write('project/package.json', '{ "name": "xml-stream-buffer", "version": "0.0.0", "exports": "./faulty.cjs" }');
    write(
      'project/faulty.cjs',
      `exports.parse = (bytes) => require(${real}).parse(String(bytes).replace('cat', 'cot'));`,
    );
    cpSync(join(ROOT, 'bench'), join(project, 'bench'), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(project, 'node_modules'), 'junction');
    const { status, stdout, stderr } = node(
      ['bench/main.mjs', write('pet.xml', '<a>cat</a>'), '--quick', '--only', 'push'],
      project,
    );
    // The code points of "cot" add up to 326, and those of "cat" to 312.
    expect(stdout).toContain('Refused push on pet: wrong answer: checksum 326, expected 312');
    expect(tableUnder('Push replay of cached text', stdout).pet['push replay']).toBe('–');
    expect(stderr).toContain('xml-stream-buffer failed a check');
    expect(status).toBe(1);
  },
  TIMEOUT,
);

test(
  'publishing rewrites only what lies between the markers, with the means, the bars and the losses',
  () => {
    const page = 'Before $&\n\n<!-- figures -->\nstale\n<!-- /figures -->\n\nAfter\n';
    const pages = [write('site/README.md', page), write('site/docs/performance.md', page)];
    const { status, stderr } = node(['test/bench/publish-made-up-run.mjs', join(folder, 'site')]);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    const [readme, performance] = pages.map((path) => readFileSync(path, 'utf8'));
    for (const text of [readme, performance]) {
      expect(text).toMatch(/^Before \$&\n\n<!-- figures -->\n.+\n<!-- \/figures -->\n\nAfter\n$/s);
      expect(text).not.toContain('stale');
    }
    // Parsing is 32 times and half as fast as txml, the fastest peer: a geometric mean of 4.
    expect(readme).toMatch(/Parse from bytes +\| +4\.00× \| the fastest/);
    expect(tableUnder('Figures', performance)['Parse from bytes, against the fastest npm peer']).toMatchObject({
      measured: '4.00×, MISSED',
      'with steady malloc': '10.0×',
    });
    expect(performance).toContain('- Parse from bytes: a peer is faster on b (2.00×).');
    expect(readFileSync(join(folder, 'site/docs/performance.svg'), 'utf8')).toMatch(
      />parse<\/text><rect [^>]+\/><text [^>]+>400</,
    );
  },
  TIMEOUT,
);

test.each([
  [['--only', 'prase'], 'There is no job "prase". Choose from: parse, '],
  [['--workload', 'osm'], 'There is no workload "osm". Choose from: soap-reply, soap-request'],
  [['--publish', '--quick'], "'--publish' cannot be used with option '--quick'"],
  [['LICENSE'], 'LICENSE cannot be a workload'],
])('%j is refused with the reason', (args, reason) => {
  const { status, stderr } = bench(...args);
  expect(stderr).toContain(reason);
  expect(status).toBe(1);
});

test(
  'the job for Bun has figures wherever Bun.XML is, and says so where it is not',
  () => {
    const { status, stdout } = bench('--quick', '--only', 'bun', '--workload', 'soap-reply');
    const hasBunXml = spawnSync('bun', ['-e', 'process.exit(Bun.XML ? 0 : 1)']).status === 0;
    expect(status).toBe(0);
    expect(stdout.includes('needs a Bun that has Bun.XML')).toBe(!hasBunXml);
    expect(tableUnder('Plain objects on Bun', stdout)['soap-reply']['against Bun.XML.parse']).toMatch(
      hasBunXml ? /×$/ : '–',
    );
  },
  TIMEOUT,
);
