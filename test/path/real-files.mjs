// Asks this package and libxml2 the same questions of the files named, and prints those on which they differ.
// libxml2-wasm is an ES module that jest cannot load.
import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { parse } from 'xml-stream-buffer';
import { withLibxml2 } from '../fuzz/xpath.mjs';

const EXPRESSIONS = [
  'concat(count(//*), " ", count(//@*), " ", count(//text()), " ", count(/*//comment()), " ", string-length(/*))',
  '(//*[not(*)][normalize-space()])[position() mod 97 = 1]',
  '(//@*)[last()]/ancestor::*/@*',
  'name((//*)[last()]/preceding::*[3])',
  'count((//*)[20]/following::text()[contains(., "e")])',
  '/*/*[last()]/descendant::*[position() < 9]/following-sibling::*[1]/@*',
  'count(//*[local-name() = local-name(..) or namespace-uri() != namespace-uri(..)])',
  'count(//*[count(@*) > count(*)][starts-with(name(), substring(name(..), 1, 1))])',
  'count(//*[lang("en")]) + count(/*/*[1]/namespace::*[. != ""])',
  'sum(//@*[translate(., "0123456789", "") = ""][string-length() < 9][. > 0])',
];

let compared = 0;
for (const file of process.argv.slice(2)) {
  const bytes = readFileSync(file);
  const buffer = parse(bytes);
  withLibxml2(bytes, (theirs) => {
    for (const expression of EXPRESSIONS) {
      if (isDeepStrictEqual(buffer.evaluate(expression), theirs(expression))) compared++;
      else console.log(`${file}: ${expression}`);
    }
  });
}
console.log(`${compared} agree`);
