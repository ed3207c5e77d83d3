import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from '../support/needs.js';
import { ENTRIES, MANIFEST, useProject } from './project.js';

const FENCE = /^( *)```(\w*)\n(.*?)^\1```$/gms;
const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const TOPICS = readdirSync(join(ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const PAGES = ['README.md', 'CHANGELOG.md', ...TOPICS];

/** The fenced blocks of a page. `line` is that of the opening fence. */
function blocksOf(page) {
  const text = read(page);
  return Array.from(text.matchAll(FENCE), ({ 2: language, 3: code, index }) => {
    return { page, language, code, line: text.slice(0, index).split('\n').length };
  });
}

const BLOCKS = PAGES.flatMap(blocksOf);
const SAMPLES = BLOCKS.filter((block) => block.language === 'ts');

const project = useProject((fresh) => fresh.addPackage(...Object.keys(MANIFEST.devDependencies)));

describe('code samples', () => {
  test('are all fenced as ts, so that none escapes the checks', () => {
    expect(BLOCKS.filter((block) => /^([cm]?js|javascript|typescript)$/.test(block.language))).toEqual([]);
  });

  test('type-check against the built package', () => {
    const files = SAMPLES.map(({ page, line, code }) => {
      // Blank lines make the compiler's line numbers those of the page.
      project.write(`${page}.${line}.mts`, '\n'.repeat(line) + code);
      return `${page}.${line}.mts`;
    });
    expect(files).not.toEqual([]);
    const options = {
      lib: ['es2023', 'dom', 'dom.iterable', 'dom.asynciterable'],
      types: ['node'],
      skipLibCheck: true,
    };
    expect(project.typeErrors(files, options)).toBe('');
  });

  test.each(SAMPLES.filter((sample) => sample.page === 'README.md'))(
    'at line $line of the README run as plain JavaScript, and print what the comments say',
    ({ code }) => {
      project.write('sample.mjs', code);
      const promised = Array.from(code.matchAll(/\/\/ → (.*)$/gm), ([, output]) => output);
      expect(project.node('sample.mjs').trimEnd().split('\n')).toEqual(promised);
    },
  );
});

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page) {
  const headings =
    read(page)
      .replace(FENCE, '')
      .match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function linksOf(page) {
  const prose = read(page)
    .replace(FENCE, '')
    .replace(/`[^`\n]*`/g, '');
  return Array.from(prose.matchAll(/\]\(([^)\s]+)\)/g), ([, link]) => link).filter((link) => !/^\w+:/.test(link));
}

function leadsSomewhere(page, link) {
  const [file, anchor] = link.split('#');
  const target = file === '' ? page : join(dirname(page), file);
  return existsSync(join(ROOT, target)) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

test('every link leads to a file or a heading', () => {
  const broken = (page) => linksOf(page).filter((link) => !leadsSomewhere(page, link));
  expect(PAGES.flatMap((page) => broken(page).map((link) => `${page}: ${link}`))).toEqual([]);
});

test('the README lists every page', () => {
  expect(TOPICS.filter((page) => !linksOf('README.md').includes(page))).toEqual([]);
});

test('docs/api.md names every exported value', () => {
  const script = `console.log(${JSON.stringify(ENTRIES)}.flatMap((entry) => Object.keys(require(entry))).join())`;
  const names = project.node('-e', script).trim().split(',');
  const page = read('docs/api.md');
  expect(names.filter((name) => !new RegExp(`\`(new )?${name}\\b`).test(page))).toEqual([]);
});
