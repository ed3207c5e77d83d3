import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromBinary, parse } from '../../src/index.js';
import { ROOT } from '../support/needs.js';
import CASES from './stored-cases.cjs';

const open = (name, options) => fromBinary(readFileSync(join(ROOT, 'fixtures/stored/0.1.0', `${name}.xbuf`)), options);

describe('what release 0.1.0 stored', () => {
  test.each(Object.keys(CASES))('opens whole: %s', (name) => {
    const expected = parse(CASES[name].xml, { fragment: open(name).isFragment }).toCanonical();
    expect(open(name).toCanonical()).toBe(expected);
    expect(open(name, { copy: false }).toCanonical()).toBe(expected);
    expect(fromBinary(open(name).toBinary()).toCanonical()).toBe(expected);
  });

  test('keeps its locations, system id and context', () => {
    const reader = open('located').reader();
    while (reader.name?.local !== 'b') reader.next();
    expect([reader.line, reader.column, open('located').systemId]).toEqual([2, 3, 'located.xml']);
    expect([...open('forest').trees()].map((tree) => tree.inheritedAttributes)).toEqual([
      { lang: 'fr', space: 'preserve' },
      { lang: 'fr' },
    ]);
  });
});
