// Makes cases: a document, perhaps damaged or saved another way, and the options to parse it with.
const { DocumentWriter, EXTERNALS } = require('./documents.cjs');

const REPAIRS = [
  'ampersands',
  'control-characters',
  'invalid-bytes',
  'undeclared-prefixes',
  'surrogate-references',
  'doctype',
  'surrounding-text',
];
const MARKUP = [
  ...'< > & ; " \' = / : - ] % # ? ! -- ]]> /> </ <? ?> <!-- --> <![CDATA[ <a> </a> <b/> u: xml xmlns xmlns:'.split(
    ' ',
  ),
  ...'&e0; &nbsp; %e0; &#0; &#1; &#x85; &#xD800; &#xD83C;&#xDF70; &#xFFFE; &#x110000; &#x; &#X41; &amp'.split(' '),
  ...[' ', '\n', '\r', ' id="1"', ' u:id="1"', ' xmlns:p=""', ' xmlns:xml="urn:a"', ' p:a="" q:a=""', '<!DOCTYPE a>'],
  ...[' xmlns="http://www.w3.org/2000/xmlns/"', ' xmlns:p="http://www.w3.org/XML/1998/namespace"', ' standalone="yes"'],
  ...['\0', '\x01', '\x1A', '\x7F', '\u0085', '\u00A0', '\u00D7', '\u0300', '\uFFFE', '\uFFFF'],
].map((text) => Buffer.from(text));
const BAD_UTF_8 = ['80', 'c0af', 'c3', 'e080af', 'e282', 'eda080', 'f08080af', 'f09f98', 'f4908080', 'ff'];
const SNIPPETS = [...MARKUP, ...BAD_UTF_8.map((hex) => Buffer.from(hex, 'hex'))];

/** A place in the bytes. Half are just after some markup, which long text would otherwise hide. */
function placeIn(random, bytes) {
  const at = random.below(bytes.length + 1);
  if (!random.oneIn(2)) return at;
  return Math.min(bytes.length, bytes.indexOf(random.pick(['<', '>', '"', '&']), at) + 1 + random.below(3));
}

function mutate(random, bytes) {
  const at = placeIn(random, bytes);
  const splice = (removed, added) => Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
  switch (random.below(8)) {
    case 0:
      return bytes.subarray(0, at);
    case 1:
      return splice(1 + random.below(8), Buffer.alloc(0));
    case 2:
      return splice(1, Buffer.of(random.below(256)));
    case 3:
      return splice(0, bytes.subarray(placeIn(random, bytes)).subarray(0, random.below(40)));
    default:
      return splice(random.below(2), random.pick(SNIPPETS));
  }
}

function resave(random, bytes) {
  const text = bytes.toString();
  const labelled = (label) => Buffer.from(bytes.toString('latin1').replace(/utf-8/i, label), 'latin1');
  return random.pick([
    () => text,
    () => text.slice(0, random.below(text.length + 1)) + text.slice(random.below(text.length + 1)),
    () => Buffer.from(`\uFEFF${text}`),
    () => Buffer.from(`\uFEFF${text.replace(/utf-8/i, 'UTF-16')}`, 'utf16le'),
    () => Buffer.from(text, 'utf16le').swap16(),
    () =>
      labelled(
        random.pick([
          'ISO-8859-1',
          'windows-1251',
          'Shift_JIS',
          'gb18030',
          'Big5',
          'EUC-JP',
          'EUC-KR',
          'ISO-2022-JP',
          'utf-16',
        ]),
      ),
    () => Buffer.concat([Buffer.from('\n'), bytes, Buffer.from('\0\x1A')]),
  ])();
}

function limitsOf(random) {
  const name = random.pick(['depth', 'attributes', 'nameLength', 'valueBytes', 'bufferBytes', 'entityAllowance']);
  return { entityExpansion: 0, [name]: random.pick([0, 1, 2, 3, 16, 40, 255, 1000, 20_000]) };
}

function optionsOf(random) {
  const options = {};
  if (random.oneIn(4)) options.strict = true;
  if (random.oneIn(3)) options.repair = REPAIRS.filter(() => !random.oneIn(4));
  if (random.oneIn(8)) options.locations = true;
  if (random.oneIn(8)) options.inScopeNamespaces = { u: 'urn:u', '': 'urn:a' };
  if (random.oneIn(8) && !options.inScopeNamespaces) options.xmlns = false;
  if (random.oneIn(8)) options.entities = { nbsp: '\u00A0', e0: '' };
  if (random.oneIn(2)) options.resolveEntity = ({ systemId }) => new Map(Object.entries(EXTERNALS)).get(systemId);
  if (random.oneIn(8)) options.limits = limitsOf(random);
  return options;
}

/** `samples` are documents to start from, besides those that are made up. */
function caseOf(random, { isLarge = false, samples = [] } = {}) {
  const options = optionsOf(random);
  if (random.oneIn(8)) options.fragment = true;
  const writer = new DocumentWriter(random, isLarge);
  const isSample = samples.length > 0 && random.oneIn(3);
  let input = isSample ? random.pick(samples) : Buffer.from(options.fragment ? writer.fragment() : writer.document());
  for (let count = random.pick([0, 0, 1, 1, 1, 3]); count > 0; count--) input = mutate(random, input);
  return { input: random.oneIn(5) ? resave(random, input) : input, options };
}

module.exports = { caseOf };
