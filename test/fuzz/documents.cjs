// Writes well-formed documents from XML's grammar, with the shapes at which a fast parser changes its method.

const LOCALS = [
  'a',
  'b',
  'item',
  'Body',
  'id',
  'x-y.z_0',
  'sixteen_letters_',
  'a_name_of_more_than_thirty_two_bytes',
  'né',
  '名前',
  '𐐀',
];
const PREFIXES = ['p', 'q', 'soapenv', 'é'];
const URIS = ['urn:a', 'urn:b', 'http://example.org/a/namespace/longer/than/a/vector', 'urn:x&amp;y', 'urn:&#97;'];
const SPACES = [' ', '\n', '\t', '\r\n', '  ', '\r'];
const WORDS = [
  'x',
  'some words',
  '12.50',
  ' ',
  '\n',
  '\t',
  '\r\n',
  '\r',
  '>',
  ']x',
  'é',
  '€',
  '😀',
  '\u0085',
  '\u2028',
  '\uFFFD',
  '\uFEFF',
  '\uD7FF\uE000',
  '-x',
  '?x',
];
const REFERENCES = [
  '&amp;',
  '&lt;',
  '&gt;',
  '&quot;',
  '&apos;',
  '&#10;',
  '&#xD;',
  '&#9;',
  '&#32;',
  '&#x20AC;',
  '&#x1F600;',
  '&#0000000065;',
];
const TYPES = ['CDATA', 'NMTOKENS', 'IDREFS', '(x|y)'];
/** Around the sizes of a vector, of the short forms of records, of a fragment and of the kernel's window. */
const LENGTHS = [15, 31, 46, 62, 126, 254, 8190, 16_382, 32_766, 65_534, 140_000];
const SHORT_LENGTHS = LENGTHS.filter((length) => length < 1000);
/** Around the sizes from which a token counts as long, and its lines are counted in bulk. */
const MIDDLE_LENGTHS = [510, 1022, 2046];

/** What `resolveEntity` gives for the external entities that the documents refer to. */
const EXTERNALS = {
  'outer.dtd':
    '<!ENTITY % kind "CDATA"><![INCLUDE[<!ATTLIST a from %kind; "outside">]]><![IGNORE[<!]]><!ENTITY far "<b>far</b>">',
  'part.xml': '<?xml encoding="UTF-8"?>one\r\n<b>two</b>',
};

class DocumentWriter {
  #random;
  #isLarge;
  /** The entities that text may refer to, and those of them that an attribute may. */
  #entities = [];
  #plainEntities = [];

  constructor(random, isLarge) {
    this.#random = random;
    this.#isLarge = isLarge;
  }

  document() {
    const random = this.#random;
    const doctype = random.oneIn(3) ? this.#doctype() : '';
    return this.#declaration() + this.#misc() + doctype + this.#misc() + this.#element([], 0) + this.#misc();
  }

  fragment() {
    return this.#content([], 0);
  }

  #declaration() {
    const random = this.#random;
    if (!random.oneIn(2)) return '';
    const rest = random.pick(['', ' encoding="UTF-8"', " encoding='utf-8' standalone='no'", ' ']);
    return `<?xml version="${random.oneIn(6) ? '1.1' : '1.0'}"${rest}?>`;
  }

  #misc() {
    const random = this.#random;
    return random.text(2, () => (random.oneIn(3) ? this.#section(2) : random.pick(SPACES)));
  }

  #doctype() {
    const random = this.#random;
    const subset = random.text(5, (index) => this.#markupDeclaration(`e${index}`) + random.pick(SPACES));
    if (!random.oneIn(4)) return `<!DOCTYPE a [${subset}]>`;
    this.#entities.push('far');
    return `<!DOCTYPE a ${random.pick(['SYSTEM', 'PUBLIC "-//x//y"'])} "outer.dtd"${subset && ` [${subset}]`}>`;
  }

  #markupDeclaration(name) {
    const random = this.#random;
    const local = random.pick(LOCALS);
    switch (random.below(8)) {
      case 0:
        return `<!ELEMENT ${local} ${random.pick(['ANY', 'EMPTY', '(a|(b,item?))*', '(#PCDATA|b)*'])}>`;
      case 1:
        return `<!ATTLIST ${local} ${random.pick(LOCALS)} ${random.pick(TYPES)} ${random.pick(['#IMPLIED', '"x"', '#FIXED " y "'])}>`;
      case 2:
        return `<!ATTLIST ${local} ${random.pick(['xmlns', 'xmlns:p'])} CDATA "${random.pick(URIS)}">`;
      case 3:
        return this.#section(2) + random.pick(['', `<!NOTATION ${name} SYSTEM "viewer">`]);
      case 4:
        return this.#entity(name, `"<b id='1'>${this.#characters(this.#entities)}</b>"`);
      case 5:
        return random.oneIn(2) ? this.#entity(name, 'SYSTEM "part.xml"') : `<!ENTITY % ${name} "<!--in-->">%${name};`;
      default: {
        const value = `"${this.#characters(this.#plainEntities)}"`;
        this.#plainEntities.push(name);
        return this.#entity(name, value);
      }
    }
  }

  #entity(name, definition) {
    this.#entities.push(name);
    return `<!ENTITY ${name} ${definition}>`;
  }

  #run() {
    const random = this.#random;
    const lengths = this.#isLarge && random.oneIn(4) ? LENGTHS : random.oneIn(4) ? MIDDLE_LENGTHS : SHORT_LENGTHS;
    const length = random.pick(lengths) + random.below(4);
    const unit = random.pick(['x', 'x', 'é', '€', '😀', '\r\n', ' ']);
    return unit.repeat(length / Buffer.byteLength(unit));
  }

  #words() {
    const random = this.#random;
    return random.text(3, () => (random.oneIn(8) ? this.#run() : random.pick(WORDS)));
  }

  #characters(entities) {
    const random = this.#random;
    const reference = () =>
      entities.length > 0 && random.oneIn(2) ? `&${random.pick(entities)};` : random.pick(REFERENCES);
    return random.text(3, () => (random.oneIn(3) ? reference() : this.#words()));
  }

  /** One of the first `kinds` of comment, instruction and CDATA section. */
  #section(kinds) {
    const random = this.#random;
    const text = this.#words() + random.pick(['', '<a>&', '"', "'"]);
    return [
      `<!--${text}-->`,
      `<?${random.pick(['go', 'xml-stylesheet'])}${text && ` ${text}`}?>`,
      `<![CDATA[${text}${random.pick(['', ']', ']]'])}]]>`,
    ][random.below(kinds)];
  }

  #name(prefixes) {
    const random = this.#random;
    const local = random.oneIn(40) ? 'n'.repeat(random.pick(SHORT_LENGTHS) + random.below(4)) : random.pick(LOCALS);
    return prefixes.length > 0 && random.oneIn(2) ? `${random.pick(prefixes)}:${local}` : local;
  }

  #attribute(name, value) {
    const random = this.#random;
    const quote = random.oneIn(4) ? "'" : '"';
    const equals = random.oneIn(10) ? `${random.pick(SPACES)}=${random.pick(SPACES)}` : '=';
    return (random.oneIn(4) ? random.pick(SPACES) : ' ') + name + equals + quote + value + quote;
  }

  /** A count that is small, or now and then past what a table or a short form holds. */
  #many() {
    return this.#random.pick(this.#isLarge ? [17, 70, 260, 1030, 4000] : [15, 17]) + this.#random.below(3);
  }

  #attributes(prefixes) {
    const random = this.#random;
    // Two prefixes may stand for one namespace, so no local name is used twice.
    const names = new Map(random.list(3, () => this.#name(prefixes)).map((name) => [name.split(':').at(-1), name]));
    const list = [...names.values()].map((name) => this.#attribute(name, this.#characters(this.#plainEntities)));
    if (random.oneIn(12))
      list.push(
        this.#attribute(
          ...random.pick([
            ['xml:lang', 'en'],
            ['xml:space', 'preserve'],
          ]),
        ),
      );
    if (random.oneIn(40)) list.push(repeated(this.#many(), (i) => ` k${i}="${i}"`));
    if (random.oneIn(40)) list.push(repeated(this.#many(), (i) => ` xmlns:n${i}="urn:${i}" n${i}:k=""`));
    return list;
  }

  #element(inherited, depth) {
    const random = this.#random;
    const declared = random.oneIn(3) ? [...new Set(random.list(3, () => random.pick(PREFIXES)))] : [];
    const prefixes = [...inherited, ...declared];
    const name = this.#name(prefixes);
    const list = this.#attributes(prefixes);
    for (const prefix of declared)
      list.splice(random.below(list.length + 1), 0, this.#attribute(`xmlns:${prefix}`, random.pick(URIS)));
    if (random.oneIn(6)) list.push(this.#attribute('xmlns', random.pick(['', ...URIS])));
    const space = () => (random.oneIn(8) ? random.pick(SPACES) : '');
    const start = `<${name}${list.join('')}${space()}`;
    return random.oneIn(5) ? `${start}/>` : `${start}>${this.#content(prefixes, depth + 1)}</${name}${space()}>`;
  }

  #indent() {
    const random = this.#random;
    return random.pick(['\n', '\r\n']) + random.pick([' ', '\t']).repeat(random.pick([0, 2, 4, 15, 16, 47, 48]));
  }

  /** Many of something. */
  #bulk(prefixes, depth) {
    const random = this.#random;
    const count = this.#many();
    const stem = `t${random.below(1000)}_`;
    switch (random.below(5)) {
      case 0:
        return repeated(3 * count, (i) => `<${stem}${i} ${stem}${i}="v"/>`);
      case 1:
        return repeated(
          count,
          (i) => `<s:a xmlns:s="urn:${stem}${i}" s:id="${i}"><s:b xmlns="urn:${i % 7}"><b/></s:b></s:a>`,
        );
      case 2: {
        const levels = Math.min(count, 2000);
        return `${repeated(levels, (i) => `<d xmlns:d${i % 90}="urn:${i}">`)}<d0:e/>${'</d>'.repeat(levels)}`;
      }
      default: {
        const record = this.#indent() + this.#element(prefixes, depth + 2);
        return record.repeat(Math.min(count, Math.ceil(300_000 / record.length)));
      }
    }
  }

  #content(prefixes, depth) {
    const random = this.#random;
    return random.text(Math.max(1, 5 - depth), () => {
      if (depth < 3 && random.oneIn(this.#isLarge ? 3 : 60)) return this.#bulk(prefixes, depth);
      if (depth < 5 && random.oneIn(2)) return (random.oneIn(2) ? this.#indent() : '') + this.#element(prefixes, depth);
      return random.oneIn(4) ? this.#section(3) : this.#characters(this.#entities);
    });
  }
}

function repeated(count, make) {
  return Array.from({ length: count }, (_, index) => make(index)).join('');
}

module.exports = { DocumentWriter, EXTERNALS };
