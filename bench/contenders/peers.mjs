import { fail, walkObject, withSaxHandlers, writing } from './consumers.mjs';
import { decode, decoderOf } from './decode.mjs';

// Each of the next functions loads a peer whose `run` takes a string.

async function sax() {
  const { default: library } = await import('sax');
  return { run: (text, tally) => withSaxHandlers(library.parser(true), tally).write(text).close() };
}

async function saxes(options) {
  const { SaxesParser } = await import('saxes');
  return {
    run(text, tally) {
      const parser = new SaxesParser(options);
      const onText = (value) => tally.text(value);
      parser.on('opentag', () => tally.elements++);
      // This is quicker than going through each tag's record of attributes.
      parser.on('attribute', ({ name, value }) => tally.rawAttribute(name, value));
      parser.on('closetag', () => {});
      parser.on('text', onText);
      parser.on('cdata', onText);
      parser.write(text).close();
    },
  };
}

async function saxen() {
  const { Parser } = await import('saxen');
  return {
    run(text, tally) {
      const parser = new Parser();
      parser.on('openTag', (_name, getAttributes, decodeEntities) => {
        tally.elements++;
        const attributes = getAttributes();
        for (const name in attributes) tally.rawAttribute(name, decodeEntities(attributes[name]));
      });
      parser.on('closeTag', () => {});
      parser.on('text', (value, decodeEntities) => tally.text(decodeEntities(value)));
      parser.on('cdata', (value) => tally.text(value));
      parser.on('error', fail);
      parser.parse(text);
    },
  };
}

function walkTxml(nodes, tally) {
  for (const node of nodes) {
    if (typeof node === 'string') {
      tally.text(node);
    } else if (node.tagName[0] !== '?') {
      tally.elements++;
      for (const name in node.attributes) tally.rawAttribute(name, node.attributes[name]);
      walkTxml(node.children, tally);
    }
  }
}

async function txml(options) {
  const { parse } = await import('txml/txml');
  return {
    // By default it takes <link>, <meta> and the like for HTML's empty elements.
    run: (text) => parse(text, { selfClosingTags: [], ...options }),
    // A string at the top level is the doctype.
    read: (nodes, tally) =>
      walkTxml(
        nodes.filter((node) => typeof node !== 'string'),
        tally,
      ),
    leavesReferences: !options?.decodeEntities,
  };
}

function walkCml({ childNodes }, tally) {
  for (const node of childNodes) {
    if (node.nodeName === '#text' || node.nodeName === '#cdata') {
      tally.text(node.nodeValue);
    } else if (node.nodeName[0] !== '#') {
      tally.elements++;
      for (const name in node.attributes) tally.rawAttribute(name, node.attributes[name]);
      walkCml(node, tally);
    }
  }
}

async function cmlXml() {
  const { parseXml } = await import('@svta/cml-xml');
  return { run: (text) => parseXml(text), read: walkCml };
}

async function fastXmlParser() {
  const { XMLParser } = await import('fast-xml-parser');
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '@',
    parseTagValue: false,
    ignoreDeclaration: true,
    ignorePiTags: true,
  });
  // It leaves numeric references as they are.
  return { run: (text) => parser.parse(text), read: walkObject, leavesReferences: true };
}

async function libxml2(method, options) {
  const { XmlDocument, XmlElement, XmlText, XmlCData } = await import('libxml2-wasm');
  function walk(element, tally) {
    tally.elements++;
    for (const attribute of element.attrs) tally.attribute(attribute.value);
    for (let node = element.firstChild; node; node = node.next) {
      if (node instanceof XmlElement) walk(node, tally);
      else if (node instanceof XmlText || node instanceof XmlCData) tally.text(node.content);
    }
  }
  return {
    run: (input) => XmlDocument[method](input, options),
    read: (document, tally) => walk(document.root, tally),
    release: (document) => document.dispose(),
  };
}

/** The peer starts from bytes, so decoding them is part of its time. */
function fromBytes(label, load) {
  return {
    label,
    async load() {
      const peer = await load();
      return { ...peer, prepare: decoderOf, run: (decoder, tally) => peer.run(decoder(), tally) };
    },
  };
}

function fromString(label, load) {
  return { label, load: async () => ({ ...(await load()), prepare: decode }) };
}

/** Only the walk is timed, over a tree that the peer has already built. */
function walking(label, parser) {
  return {
    label,
    async load() {
      const { prepare = (bytes) => bytes, run, read, release, leavesReferences } = await parser.load();
      return { prepare: (bytes) => run(prepare(bytes)), run: read, releaseInput: release, leavesReferences };
    },
  };
}

/** Loads the data of `toObject()` from a general serialization of it. */
function loading(label, loadCodec) {
  return {
    label,
    async load() {
      const [{ parse }, { serialize, deserialize }] = await Promise.all([import('xml-stream-buffer'), loadCodec()]);
      return {
        prepare: (bytes) => serialize(parse(bytes).toObject()),
        run: (stored) => deserialize(stored),
        read: walkObject,
      };
    },
  };
}

/** Only the writing is timed, from a tree that libxml2 has already built. */
function writingLibxml2(label, write) {
  return {
    label,
    async load() {
      const { run, release } = await libxml2('fromBuffer');
      return { prepare: run, releaseInput: release, ...(await writing(write)) };
    },
  };
}

const FAST_XML_PARSER = fromBytes('fast-xml-parser', fastXmlParser);
const LIBXML2 = { label: 'libxml2-wasm', load: () => libxml2('fromBuffer') };

export const PEERS = {
  sax: fromBytes('sax', sax),
  saxes: fromBytes('saxes', saxes),
  'saxes-xmlns': fromBytes('saxes, xmlns', () => saxes({ xmlns: true })),
  saxen: fromBytes('saxen', saxen),
  txml: fromBytes('txml', txml),
  'fast-xml-parser': FAST_XML_PARSER,
  libxml2: LIBXML2,
  'cml-xml': fromBytes('@svta/cml-xml', cmlXml),
  'txml-decoded': fromBytes('txml', () => txml({ decodeEntities: true })),
  'bun-xml': {
    label: 'Bun.XML.parse',
    load: () => ({ run: (bytes) => globalThis.Bun.XML.parse(bytes), read: walkObject }),
  },

  'saxes-string': fromString('saxes', saxes),
  'saxen-string': fromString('saxen', saxen),
  'txml-string': fromString('txml', txml),
  'libxml2-string': fromString('libxml2-wasm', () => libxml2('fromString', { encoding: 'utf-8' })),

  'txml-walk': walking(
    'txml tree',
    fromBytes('txml', () => txml({ decodeEntities: true, keepWhitespace: true })),
  ),
  'fast-xml-parser-walk': walking('fast-xml-parser objects', FAST_XML_PARSER),
  'libxml2-walk': walking('libxml2-wasm tree', LIBXML2),

  json: loading('JSON.parse', () => ({
    serialize: (data) => Buffer.from(JSON.stringify(data)),
    deserialize: (bytes) => JSON.parse(bytes.toString()),
  })),
  v8: loading('v8.deserialize', () => import('node:v8')),

  'libxml2-write': writingLibxml2('libxml2-wasm', (document) => document.toString({ format: false })),
  'libxml2-canonical': writingLibxml2('libxml2-wasm', (document) => document.canonicalizeToString()),
  // Mode 1 is XML_C14N_EXCLUSIVE_1_0.
  'libxml2-exclusive': writingLibxml2('libxml2-wasm, exclusive', (document) =>
    document.canonicalizeToString({ mode: 1 }),
  ),

  // What a user of a streaming parser must keep in order to read a document again.
  text: {
    label: 'a string, for sax or saxes',
    load: async () => ({ run: decode, read: (await saxes()).run }),
  },
};
