// Seeded random documents, on which XML and the three libraries agree, and random options for each library.

class Random {
  constructor(seed) {
    this.state = Math.imul(seed + 1, 0x9e3779b1);
  }

  /** A whole number below `limit`. */
  below(limit) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) | 0;
    return Math.floor(((this.state >>> 0) / 2 ** 32) * limit);
  }

  pick(...choices) {
    return choices[this.below(choices.length)];
  }

  repeat(most, make) {
    return Array.from({ length: this.below(most + 1) }, make).join('');
  }

  /** About a third of the keys, each with one of its values. */
  options(table) {
    const entries = Object.entries(table).filter(() => this.below(3) === 0);
    return Object.fromEntries(entries.map(([name, values]) => [name, this.pick(...values)]));
  }
}

const WORDS = [
  ...'0 1 007 -0 1.50 .5 0.25 1e3 0e1 00.1e2 0x1F 0b11 12345678901234567890 1e999 Infinity ٤٢ true False'.split(' '),
  ...'x Word é 表 😀 > / ] \\n &amp; &lt; &gt; &quot; &apos; &amp;lt; a:b'.split(' '),
  ' ',
  '  ',
  '\u00A0',
];

/** `references` are further words that the library under test reads as XML does. */
function randomXml(random, references = []) {
  const word = () => random.pick(...WORDS, ...references, ...references);
  const space = () => random.pick('', '', ' ', '\n', '\n\t ');
  const comment = () => `<!--${random.pick('', ' ', 'c', ' <a> &amp;  &#32;\n"')}-->`;
  const instruction = () => `<?${random.pick('pi', 'pi a="1" flag', `style b=' &lt;2 ' p:c="<"`)}?>`;
  const misc = () => random.repeat(2, () => random.pick(space, space, comment, instruction)());
  const attributes = () =>
    ['id', 'p:id', 'Type', 'b', 'xml:lang', 'xmlns:q', 'xmlns']
      .filter(() => random.below(5) === 0)
      .map((name) => {
        const quote = random.pick('"', "'");
        const value = name.startsWith('xmlns') ? random.pick('urn:q', 'urn:r') : random.repeat(2, word);
        return ` ${space()}${name}${space()}=${quote}${value}${quote}`;
      })
      .join('');
  const element = (depth) => {
    const name = random.pick('a', 'a', 'b', 'Item', 'p:a', 'p:Name', 'ü');
    const start = `<${name}${depth === 0 ? ' xmlns:p="urn:p"' : ''}${attributes()}${space()}`;
    if (random.below(5) === 0) return `${start}/>`;
    const child = depth < 3 ? () => element(depth + 1) : word;
    const cdata = () => `<![CDATA[${random.pick('', ' ', '5', ' 05 ', '<a>&amp;&#32;\n')}]]>`;
    const text = () => `${random.repeat(2, word)}${space()}`.replaceAll(']]>', '');
    const content = random.repeat(4, () => random.pick(child, child, child, text, text, cdata, misc)());
    return `${start}>${content.replace(/\](?=\]>)(?<!<!\[CDATA\[[^\]]*\])/g, '')}</${name}${space()}>`;
  };
  const declaration = random.pick('', '<?xml version="1.0"?>', `<?xml version='1.0' encoding="UTF-8" ?>`);
  const doctype = random.pick('', '', '<!DOCTYPE a>', '<!DOCTYPE a [\n<!ELEMENT a ANY><!-- > -->]>');
  return declaration + misc() + doctype + misc() + element(0) + misc();
}

const SWITCH = [true, false, undefined];
/** A result that shows every argument. */
const echo = (...given) => JSON.stringify(given);
const isOdd = (...given) => echo(...given).length % 2 > 0;

const FXP_OPTIONS = {
  ignoreAttributes: [false, false, false, undefined, true, ['id', /^xml/], isOdd],
  attributeNamePrefix: ['', '@'],
  attributesGroupName: ['$', false, undefined],
  textNodeName: ['_'],
  cdataPropName: ['#cdata', false, undefined],
  commentPropName: ['#comment', false, undefined],
  numberParseOptions: [
    undefined,
    { skipLike: /^1/ },
    { hex: false, leadingZeros: false },
    { eNotation: false, binary: true, infinity: 'null' },
    { unicode: true, infinity: 'infinity' },
  ],
  tagValueProcessor: [echo, (_, value) => value, () => undefined, (_, value) => value.length, () => ''],
  attributeValueProcessor: [echo, (_, value) => value, () => null],
  transformTagName: [false, undefined, (name) => name.toUpperCase(), (name) => `x-${name}`],
  transformAttributeName: [false, undefined, (name) => name.toLowerCase()],
  updateTag: [
    echo,
    (name) => name !== 'b' && name !== '?pi',
    (name, jPath, attributes) => {
      if (attributes !== undefined && name[0] !== '?') attributes.at = jPath;
      return true;
    },
  ],
  isArray: [isOdd, () => true],
  stopNodes: [[], undefined],
  unpairedTags: [[], undefined],
  processEntities: [...SWITCH, { enabled: false }, {}],
  captureMetaData: [false, undefined],
  suppressEmptyNode: [true],
  ...Object.fromEntries(
    `removeNSPrefix trimValues parseTagValue parseAttributeValue ignoreDeclaration ignorePiTags preserveOrder
    alwaysCreateTextNode allowBooleanAttributes htmlEntities strictReservedNames`
      .split(/\s+/)
      .map((name) => [name, SWITCH]),
  ),
};

/** Each call gives new lists, since xml2js adds to that of `tagNameProcessors`. */
function xml2jsOptions(seed, processors) {
  return new Random(seed).options({
    attrkey: ['@'],
    charkey: ['#'],
    childkey: ['children'],
    emptyTag: ['none', false, undefined, () => ({ isEmpty: true })],
    validator: [(path, earlier, value) => (typeof value === 'string' ? echo(path, earlier?.length, value) : value)],
    tagNameProcessors: [[processors.stripPrefix], [processors.firstCharLowerCase, (name) => `${name}!`]],
    attrNameProcessors: [[processors.stripPrefix, processors.normalize]],
    valueProcessors: [[processors.parseNumbers, processors.parseBooleans], [echo], [processors.stripPrefix]],
    attrValueProcessors: [[echo]],
    explicitChildren: [true],
    preserveChildrenOrder: [true],
    charsAsChildren: [true],
    rootName: ['ignored'],
    ...Object.fromEntries(
      'explicitCharkey trim normalize normalizeTags explicitRoot explicitArray ignoreAttrs mergeAttrs xmlns includeWhiteChars'
        .split(' ')
        .map((name) => [name, SWITCH]),
    ),
  });
}

const SAX_OPTIONS = Object.fromEntries(
  ['trim', 'normalize', 'xmlns', 'position', 'lowercase', 'unparsedEntities'].map((name) => [name, SWITCH]),
);

module.exports = { FXP_OPTIONS, Random, randomXml, SAX_OPTIONS, xml2jsOptions };
