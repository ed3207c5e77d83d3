// Compares a built drop-in with the installed original, and prints how many cases there were and those that differ.
// Arguments: the library; then "random" and a count, or "files" and their paths.
const { readFileSync } = require('node:fs');
const { isDeepStrictEqual } = require('node:util');
const { normalized } = require('../../support/differential.cjs');
const { FXP_OPTIONS, Random, randomXml, SAX_OPTIONS, xml2jsOptions } = require('./random-xml.cjs');

const [library, mode, ...rest] = process.argv.slice(2);
const NUMERIC = ['&#233;', '&#x31;', '&#32;', '&#xA0;', '&#10;'];
const NAMED = ['&nbsp;', '&copy;', '&eacute;'];

/** Each makes a case from a seed: options, the references that its document may have, and how to get a result. */
const CASES = {
  'fast-xml-parser'(seed) {
    const options = new Random(seed).options(FXP_OPTIONS);
    const leavesAll = options.processEntities === false || options.processEntities?.enabled === false;
    return {
      options,
      references: [...NAMED, '&inr;', '&added;', ...(options.htmlEntities || leavesAll ? NUMERIC : [])],
      // On a real file, this makes the library read character references.
      forFile: () => Object.assign(options, { htmlEntities: true }),
      run({ XMLParser, XMLValidator }, xml) {
        const parser = new XMLParser(options);
        parser.addEntity('added', ' 1');
        return [parser.parse(xml), mode === 'files' && XMLValidator.validate(xml)];
      },
    };
  },

  xml2js: (seed) => ({
    options: xml2jsOptions(seed, {}),
    references: [...NUMERIC, ...NAMED, '&NBSP;'],
    run({ parseString, processors }, xml) {
      let outcome;
      parseString(xml, xml2jsOptions(seed, processors), (...given) => {
        outcome ??= given;
      });
      return outcome;
    },
  }),

  sax(seed) {
    const options = new Random(seed).options(SAX_OPTIONS);
    return {
      options,
      references: [...NUMERIC, ...NAMED, '&added;'],
      run(sax, xml) {
        const random = new Random(seed);
        const parser = sax.parser(true, { ...options, maxEntityCount: 1e9 });
        const calls = [];
        // sax counts the text of an entity that it parses as if it were input.
        const place = () =>
          !options.unparsedEntities && [
            parser.line,
            parser.column,
            parser.position,
            parser.tags.length > 0 && parser.startTagPosition,
          ];
        parser.ENTITIES.added = '1 &amp; 2';
        for (const event of sax.EVENTS) {
          parser[`on${event}`] = (argument) => {
            // What is in a doctype is reported once that is whole.
            const isExact = typeof parser.doctype !== 'string' || parser.doctype === '';
            const where = isExact && random.below(2) === 0 && place();
            calls.push(JSON.stringify([event, argument, parser.tags.length, where]));
          };
        }
        const sizes = new Random(seed);
        const most = mode === 'files' ? 30_000 : sizes.pick(2, 20, 1000);
        for (let at = 0, size = 0; at < xml.length; at += size) {
          size = 1 + sizes.below(most);
          parser.write(xml.slice(at, at + size));
          if (sizes.below(4) === 0) place();
        }
        calls.push(parser.tags.length, place());
        parser.close();
        return calls;
      },
    };
  },
};

const original = require(library);
const ours = require(`xml-stream-buffer/${library}`);
if (library === 'sax') original.MAX_BUFFER_LENGTH = Number.POSITIVE_INFINITY;
const count = mode === 'files' ? rest.length : Number(rest[0]);
const differences = [];
for (let seed = 0; seed < count; seed++) {
  const { options, references, forFile, run } = CASES[library](seed);
  if (mode === 'files') forFile?.();
  const xml =
    mode === 'files'
      ? normalized(readFileSync(rest[seed], 'utf8').replace(/^\uFEFF/, ''))
      : randomXml(new Random(-seed - 2), references);
  const [expected, actual] = [original, ours].map((implementation) => {
    try {
      return run(implementation, xml);
    } catch (error) {
      return `${implementation === ours ? 'ours' : 'the original'} threw ${error}`;
    }
  });
  // The order of keys counts too.
  const [theirs, mine] = [expected, actual].map((result) => JSON.stringify(result));
  if (theirs === mine && isDeepStrictEqual(actual, expected)) continue;
  let at = 0;
  while (at < theirs.length && theirs[at] === mine[at]) at++;
  const near = (text) => text.slice(Math.max(0, at - 100), at + 100);
  const input = mode === 'files' ? rest[seed] : xml;
  differences.push({
    seed,
    input,
    options: Object.entries(options).join(' '),
    expected: near(theirs),
    actual: near(mine),
  });
}
console.log(JSON.stringify({ count, differences }));
