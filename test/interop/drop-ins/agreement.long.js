import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { describeShared, SHARED } from '../../support/needs.js';
import { readTable } from '../../support/shared.js';

const LIBRARIES = ['fast-xml-parser', 'xml2js', 'sax'];
/** They use entities of their own DTDs, which the originals misread. */
const WITH_ENTITIES = ['docs/dtd-jmdict.xml', 'docs/xmlspec-ja.xml'];
/** The originals would take too long over the rest, which agreement.cjs can be given by hand. */
const MAX_BYTES = 300_000;

/** It is a process of its own because the originals run several times slower inside jest's sandbox. */
function compare(...args) {
  const command = ['--max-semi-space-size=64', join(__dirname, 'agreement.cjs'), ...args];
  return JSON.parse(execFileSync(process.execPath, command, { maxBuffer: 1 << 26 }));
}

test.each(LIBRARIES)('/%s agrees with the original on random documents with random options', (library) => {
  expect(compare(library, 'random', '500')).toEqual({ count: 500, differences: [] });
});

describeShared('on real files, with random options', () => {
  test.each(LIBRARIES)('/%s agrees with the original', (library) => {
    const paths = readTable('expected.tsv')
      .map(({ path }) => path)
      .filter((path) => /^(soap|docs)\//.test(path) && !WITH_ENTITIES.includes(path));
    const files = paths.map((path) => join(SHARED, path)).filter((file) => statSync(file).size < MAX_BYTES);
    expect(files.length).toBeGreaterThan(150);
    expect(compare(library, 'files', ...files)).toEqual({ count: files.length, differences: [] });
  });
});
