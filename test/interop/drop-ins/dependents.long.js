import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundleOf, useProject } from '../../package/project.js';
import { inCappedHeap } from '../../support/heap.js';
import { describeShared, SHARED } from '../../support/needs.js';

const LIBRARIES = ['fast-xml-parser', 'sax', 'xml2js'];
const project = useProject((fresh) => fresh.addPackage('@types/node', '@types/sax', '@types/xml2js', ...LIBRARIES));

describeShared('with the import swapped', () => {
  test('rss-parser, sitemap, soap and @azure/core-xml give what they gave before', () => {
    const [before, after] = ['original', 'swapped'].map((mode) =>
      JSON.parse(
        execFileSync(process.execPath, [join(__dirname, 'dependents.cjs'), mode, SHARED], { maxBuffer: 1 << 27 }),
      ),
    );
    expect(after.swapped).toEqual(LIBRARIES);
    expect(after.results.sitemap).toHaveLength(50);
    expect(JSON.stringify(after.results) === JSON.stringify(before.results)).toBe(true);
  });
});

test('a program that compiles with the types of the originals compiles with ours', () => {
  const program = readFileSync(join(__dirname, 'program.ts.txt'), 'utf8');
  const swapped = program.replace(/from '(sax|xml2js|fast-xml-parser)'/g, "from 'xml-stream-buffer/$1'");
  const files = { 'theirs.cts': program, 'ours.cts': swapped, 'ours.mts': swapped };
  for (const [name, text] of Object.entries(files)) project.write(name, text);
  expect(project.typeErrors(Object.keys(files), { lib: ['es2022'], types: ['node'] })).toBe('');
});

test.each(['node', 'browser'])("a bundler's alias swaps them, for the platform %s", (platform) => {
  const source = `
    import { XMLParser } from 'fast-xml-parser';
    import sax from 'sax';
    const results = [new XMLParser().parse('<a>&#49;</a>')];
    new (require('xml2js').Parser)().once('end', (result) => results.push(result)).parseString('<b/>');
    sax.createStream(true).on('closetag', (name) => results.push(name)).end('<c/>');
    console.log(JSON.stringify(results));`;
  const aliases = LIBRARIES.map((name) => `--alias:${name}=xml-stream-buffer/${name}`);
  project.write('bundle.cjs', bundleOf(project.folder, source, `--platform=${platform}`, ...aliases));
  expect(JSON.parse(project.node('bundle.cjs'))).toEqual([{ a: 1 }, { b: '' }, 'c']);
});

test('a string that is kept from a result holds only itself, and a sax parser holds no input that it has passed', () => {
  const held = inCappedHeap(async ({ load, retained }) => {
    const record = (i) =>
      `<r id="the id of the record ${i}"><t>the title of the record ${i}</t><x>${'x'.repeat(8000)}</x></r>\n`;
    const xml = () => `<a>${Array.from({ length: 2000 }, (_, i) => record(i)).join('')}</a>`;
    const jobs = [
      () =>
        new (load('fast-xml-parser').XMLParser)({ ignoreAttributes: false })
          .parse(xml())
          .a.r.map((r) => [r.t, r['@_id']]),
      async () => (await load('xml2js').parseStringPromise(xml())).a.r.map((r) => [r.t[0], r.$.id]),
      () => {
        const parser = load('sax').parser(true).write('<a>');
        const kept = [];
        parser.onopentag = ({ attributes }) => kept.push(attributes.id);
        for (let i = 0; i < 2000; i++) parser.write(record(i));
        return [parser, kept];
      },
    ];
    const sizes = [];
    for (const job of jobs) {
      await job();
      sizes.push((await retained(job)).bytes);
    }
    return sizes;
  });
  for (const bytes of held) expect(bytes).toBeLessThan(3e6);
});
