import { gzipSync } from 'node:zlib';
import { bundleOf, ENTRIES, PORTABLE_FINDINGS, useProject } from './project.js';

const project = useProject((fresh) => {
  fresh.addPackage();
  fresh.addPrograms();
});

/** Has no node_modules, as a deployed bundle has none. */
const deployment = useProject((fresh) => fresh.copy('fixtures/soap-reply.xml'));

function runBundled(source, format, ...flags) {
  const file = format === 'esm' ? 'bundle.mjs' : 'bundle.cjs';
  deployment.write(file, bundleOf(project.folder, source, '--platform=node', `--format=${format}`, ...flags));
  return JSON.parse(deployment.node(file));
}

describe.each(['esm', 'cjs'])('an esbuild bundle for Node in the format %s', (format) => {
  test('does the main jobs, and reads legacy encodings', () => {
    expect(runBundled("import './portable-main.mjs'", format, '--minify')).toEqual(PORTABLE_FINDINGS);
  });

  test('has one copy of every export, though the program uses both import and require', () => {
    const source = `${ENTRIES.map((entry, i) => `import * as entry${i} from '${entry}';`).join('\n')}
      const pairs = [${ENTRIES.map((entry, i) => `[entry${i}, require('${entry}')]`)}];
      console.log(JSON.stringify(pairs.map(([a, b]) => Object.keys(a).every((name) => a[name] === b[name]))));`;
    expect(runBundled(source, format)).toEqual(ENTRIES.map(() => true));
  });
});

test('a bundler that does not ask for ES modules still finds the code', () => {
  const source = "import { parse } from 'xml-stream-buffer'; console.log(parse('<a>1</a>').text)";
  expect(runBundled(source, 'esm', '--conditions=other')).toBe(1);
});

function minified(name, platform) {
  const source = `export ${name === '*' ? name : `{ ${name} }`} from 'xml-stream-buffer'`;
  return bundleOf(project.folder, source, `--platform=${platform}`, '--format=esm', '--minify');
}

test('what a program does not use shakes out', () => {
  expect(minified('qname, XmlError', 'node').length).toBeLessThan(10_000);
  expect(minified('parse', 'node').length).toBeLessThan(minified('*', 'node').length * 0.9);
});

test('parse alone is about 94 KiB gzipped for a browser, as the README says', () => {
  expect(gzipSync(minified('parse', 'browser')).length).toBeLessThan(95 * 1024);
});
