import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parse, XmlError } from '../../src/index.js';
import { infosetOf } from '../fuzz/outcome.cjs';
import { Random } from '../fuzz/random.cjs';
import { describeShared, SHARED } from '../support/needs.js';
import { readTable } from '../support/shared.js';
import { suiteOutput } from '../support/suite-output.js';
import { ENGINES, outcome } from './support.js';

const SUITE = join(SHARED, 'xmlconf');

function resolveEntity({ systemId, baseUri }) {
  return readFileSync(resolve(dirname(baseUri), systemId));
}

function load(row) {
  const systemId = join(SUITE, row.path);
  return { ...row, bytes: readFileSync(systemId), options: { strict: true, systemId, resolveEntity } };
}

/** The tests that a catalog of the suite marks as needing namespaces off. */
function testsWithoutNamespaces(catalog) {
  const tags = readFileSync(join(SUITE, catalog), 'utf8').match(/<TEST\s[^>]*NAMESPACE=["']no["'][^>]*>/g);
  return tags.map((tag) => {
    const field = (name) => new RegExp(`\\b${name}=["']([^"']*)`).exec(tag)?.[1];
    const beside = (name) => (field(name) === undefined ? '' : join(dirname(catalog), field(name)));
    return { path: beside('URI'), output: beside('OUTPUT'), expect: field('TYPE') === 'not-wf' ? 'reject' : 'accept' };
  });
}

function failureOf({ bytes, options, expect, output }, engine) {
  let buffer;
  try {
    buffer = parse(bytes, { ...options, engine });
  } catch (error) {
    return expect === 'reject' && error instanceof XmlError ? undefined : error.message;
  }
  if (expect === 'reject') return 'accepted';
  if (output === '') return undefined;
  const actual = suiteOutput(buffer);
  return actual === readFileSync(join(SUITE, output), 'utf8') ? undefined : `wrote ${actual}`;
}

describeShared('the W3C XML conformance suite', () => {
  const tests = readTable('xmlconf.tsv').map(load);

  test.each(ENGINES)('every test is judged rightly, with the right output, by the %s engine', (engine) => {
    const failures = tests.map((row) => [row.path, failureOf(row, engine)]).filter(([, why]) => why !== undefined);
    expect(failures.map((failure) => failure.join(': '))).toEqual([]);
    expect(tests).toHaveLength(2226);
  });

  test.each(ENGINES)('so is every test of XML alone with namespaces off, by the %s engine', (engine) => {
    const extra = [
      'xmltest/xmltest.xml',
      'eduni/errata-4e/errata4e.xml',
      'ibm/xml-1.1/ibm_valid.xml',
      'oasis/oasis.xml',
    ].flatMap(testsWithoutNamespaces);
    const failures = [...extra.map(load), ...tests.filter(({ path }) => !path.includes('eduni/namespaces'))]
      .map((row) => [row.path, failureOf({ ...row, options: { ...row.options, xmlns: false } }, engine)])
      .filter(([, why]) => why !== undefined);
    expect(failures.map((failure) => failure.join(': '))).toEqual([]);
    expect(extra).toHaveLength(14);
  });

  test('every test gives the same events or the same error in random chunks', async () => {
    const random = Random.seeded(1);
    const failures = [];
    for (const { path, bytes, options } of tests) {
      const whole = await outcome(bytes, { ...options, engine: 'js' });
      const chunked = await outcome(random.chunks(bytes), { ...options, engine: random.pick(ENGINES) });
      if (JSON.stringify(chunked) !== JSON.stringify(whole)) failures.push(path);
    }
    expect(failures).toEqual([]);
  });

  test('what is written of every accepted test parses back alike', () => {
    const failures = tests.filter(({ expect, bytes, options }) => {
      if (expect !== 'accept') return false;
      const buffer = parse(bytes, options);
      return infosetOf(parse(buffer.toString(), options)).join() !== infosetOf(buffer).join();
    });
    expect(failures.map(({ path }) => path)).toEqual([]);
  });
});
