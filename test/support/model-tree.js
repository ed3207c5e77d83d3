// Random trees as plain objects. What they should give is worked out here, with no help from the library.
import fc from 'fast-check';
import { shrinkBlocks } from '../../src/store/format/encoder.js';

const XML = 'http://www.w3.org/XML/1998/namespace';
const PIECES = ['a', 'word', ' ', '\n', '\n  ', '\n\t', '\t', '\r', '<', '>', '&', '"', "'", ']]>', ']'];
const WIDE = ['é', '語', '😀', '\uFEFF', '\u0085', '\u2028', 'x'.repeat(70), 'y'.repeat(300)];

const value = fc.array(fc.constantFrom(...PIECES, ...WIDE), { maxLength: 3 }).map((parts) => parts.join(''));
const literal = value.map((text) => text.replace(/\r|]]>/g, '.'));
const prefix = fc.constantFrom('', '', 'p', 'q');
const local = fc.constantFrom('a', 'b', 'c', 'é名');
const declaration = fc
  .tuple(prefix, fc.constantFrom('urn:1', 'urn:2', 'urn:"&<', ''))
  .filter(([name, uri]) => name === '' || uri !== '');
const attribute = fc.oneof(
  { weight: 4, arbitrary: fc.tuple(prefix, local, value) },
  { weight: 1, arbitrary: fc.tuple(fc.constant('xml'), fc.constant('lang'), fc.constantFrom('en', 'fr', '')) },
);
const leaf = fc.oneof(
  { weight: 5, arbitrary: fc.record({ text: value }) },
  { weight: 1, arbitrary: fc.record({ cdata: literal }) },
  { weight: 1, arbitrary: fc.record({ comment: literal }) },
  { weight: 1, arbitrary: fc.record({ instruction: literal.map((text) => text.replace(/^[ \t\n]+/, '')) }) },
);

function rawElement(levels) {
  return fc.record({
    prefix,
    local,
    declarations: fc.uniqueArray(declaration, { maxLength: 2, selector: ([name]) => name }),
    attributes: fc.array(attribute, { maxLength: 3 }),
    children: fc.array(levels === 0 ? leaf : fc.oneof(leaf, rawElement(levels - 1)), { maxLength: 4 }),
  });
}

function nameIn(bindings, wanted, localName, isAttribute) {
  if (wanted === 'xml') return { qname: `xml:${localName}`, local: localName, uri: XML };
  if (wanted !== '' && wanted in bindings)
    return { qname: `${wanted}:${localName}`, local: localName, uri: bindings[wanted] };
  return { qname: localName, local: localName, uri: isAttribute ? '' : (bindings[''] ?? '') };
}

/** Binds the names, drops repeated attributes and joins adjacent text. */
function settle(raw, outer, inheritedLang) {
  const bindings = { ...outer, ...Object.fromEntries(raw.declarations) };
  if (bindings[''] === '') delete bindings[''];
  const named = raw.attributes.map(([wanted, name, text]) => ({
    ...nameIn(bindings, wanted, name, true),
    value: text,
  }));
  const attributes = [...new Map(named.map((one) => [`${one.uri} ${one.local}`, one])).values()];
  const lang = attributes.find(({ uri }) => uri === XML)?.value ?? inheritedLang;
  const children = [];
  for (const child of raw.children) {
    if ('local' in child) children.push(settle(child, bindings, lang));
    else if ('text' in child && children.at(-1)?.text) children.push({ text: children.pop().text + child.text });
    else if (child.text !== '') children.push(child);
  }
  const name = nameIn(bindings, raw.prefix, raw.local, false);
  return { ...name, declarations: raw.declarations, bindings, inheritedLang, attributes, children };
}

const trees = rawElement(3).map((raw) => settle(raw, {}, undefined));

function escaped(text) {
  return text.replace(/[<>&"\r]/g, (char) => `&#${char.charCodeAt(0)};`);
}

function quoted(text) {
  return `"${escaped(text).replaceAll('\t', '&#9;').replaceAll('\n', '&#10;')}"`;
}

export function xmlOf(node) {
  if ('text' in node) return escaped(node.text);
  if ('cdata' in node) return `<![CDATA[${node.cdata}]]>`;
  if ('comment' in node) return `<!--${node.comment}-->`;
  if ('instruction' in node) return `<?go ${node.instruction}?>`;
  const declarations = node.declarations.map(([name, uri]) => ` xmlns${name && ':'}${name}=${quoted(uri)}`);
  const attributes = node.attributes.map((one) => ` ${one.qname}=${quoted(one.value)}`);
  const tag = [node.qname, ...declarations, ...attributes].join('');
  return node.children.length === 0 ? `<${tag}/>` : `<${tag}>${node.children.map(xmlOf).join('')}</${node.qname}>`;
}

/** The node's events, in the form of event-log.js. */
export function eventsOf(node) {
  if ('text' in node) return [['text', node.text, 0]];
  if ('cdata' in node) return [['text', node.cdata, 1]];
  if ('comment' in node) return [['comment', node.comment]];
  if ('instruction' in node) return [['processingInstruction', 'go', node.instruction]];
  const attributes = node.attributes.map((one) => [one.qname, one.uri, one.value]);
  return [
    ['startElement', node.qname, node.uri, attributes, node.bindings],
    ...node.children.flatMap(eventsOf),
    ['endElement', node.qname, node.uri],
  ];
}

export function documentEventsOf(root) {
  return [['startDocument'], ...eventsOf(root), ['endDocument']];
}

export function textOf(node) {
  return node.text ?? node.cdata ?? node.children?.map(textOf).join('') ?? '';
}

/** The node and all below it that are elements, in document order. */
export function elementsOf(node) {
  return 'local' in node ? [node, ...node.children.flatMap(elementsOf)] : [];
}

/** Runs `check(tree, parseOptions)` on seeded trees, with blocks tiny and whole, with and without locations. */
export function forRandomTrees(check, numRuns = 120) {
  const sizes = fc.constantFrom(1, 7, 40, undefined);
  const options = fc.record({ locations: fc.boolean(), engine: fc.constantFrom('js', 'wasm') });
  const property = fc.property(trees, sizes, options, (tree, size, parseOptions) => {
    shrinkBlocks(size);
    try {
      check(tree, parseOptions);
    } finally {
      shrinkBlocks();
    }
  });
  fc.assert(property, { seed: 20_240, numRuns });
}
