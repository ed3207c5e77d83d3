import type { StreamBuffer } from '../../buffer/stream-buffer.js';
import { PrefixIndex } from '../../events/prefix-index.js';
import { NamespaceScope } from '../../model/context/scope.js';
import type { Doctype } from '../../model/doctype.js';
import { TextFlags } from '../../model/receiver.js';
import { type DomNode, NodeType } from '../../write/dom.js';
import { readDeclaration } from '../prolog.js';
import { type ForeignAttribute, type ForeignName, resolveTag, TagBuilder } from '../tag-builder.js';

/** In an HTML document `nodeName` is in capitals, so the name is put together from its parts. */
function writtenName({ prefix, localName, nodeName }: Element | Attr): string {
  return prefix ? `${prefix}:${localName}` : (localName ?? nodeName);
}

function attributesOf(element: Element): ForeignAttribute[] {
  return Array.from(element.attributes, (attribute) => ({
    written: writtenName(attribute),
    uri: attribute.namespaceURI || undefined,
    value: attribute.value,
  }));
}

/**
 * `createElement` gives an element no namespace, though `setAttribute` may declare one for it. Such a name means what
 * it would in XML text. An element with no namespace inside one that has one is truly in none.
 */
function nameOf(element: Element): ForeignName {
  const written = writtenName(element);
  if (element.namespaceURI) return { written, uri: element.namespaceURI };
  const isInNone =
    (element.parentNode as Element | null)?.namespaceURI && !written.includes(':') && !element.hasAttribute('xmlns');
  return { written, uri: isInNone ? '' : undefined };
}

/** The namespaces and `xml:` attributes that a node has from its ancestors. */
function contextOf(node: Node): NamespaceScope {
  const ancestors: Element[] = [];
  for (let at = node.parentNode; at?.nodeType === NodeType.Element; at = at.parentNode) ancestors.push(at as Element);
  const index = new PrefixIndex();
  return ancestors.reduceRight((outer, ancestor) => {
    const { attributes, scope } = resolveTag(outer, index, nameOf(ancestor), attributesOf(ancestor));
    const own = attributes.filter(({ name }) => name.prefix === 'xml');
    if (own.length === 0) return scope.inner;
    const pairs = own.map(({ name, value }) => [name.local, value] as const);
    return scope.inheriting(scope.inherited.with(pairs));
  }, NamespaceScope.EMPTY);
}

/** `@xmldom/xmldom` keeps the quotation marks around identifiers, and also the internal subset. */
function doctypeOf(node: DocumentType & { internalSubset?: string }): Doctype {
  const bare = (id: string) => ('internalSubset' in node ? id?.replace(/^(["'])(.*)\1$/s, '$2') : id) || undefined;
  const { name, publicId, systemId, internalSubset } = node;
  return { name, publicId: bare(publicId), systemId: bare(systemId), internalSubset: internalSubset || undefined };
}

/** `@xmldom/xmldom` makes a node of the XML declaration. */
function isXmlDeclaration(node: Node | null): node is ProcessingInstruction {
  return node?.nodeType === NodeType.Instruction && (node as ProcessingInstruction).target === 'xml';
}

/** Records all of a node but its children and its end. */
function enter(builder: TagBuilder, node: Node): void {
  const { data } = node as CharacterData;
  switch (node.nodeType) {
    case NodeType.Element:
      builder.startTag(nameOf(node as Element), attributesOf(node as Element));
      break;
    case NodeType.Text:
    case NodeType.Cdata:
      builder.text(data, node.nodeType === NodeType.Cdata ? TextFlags.CDATA : 0);
      break;
    case NodeType.EntityReference:
      if (!node.firstChild) builder.skippedEntity(node.nodeName);
      break;
    case NodeType.Instruction:
      if (node.previousSibling || node.parentNode?.nodeType !== NodeType.Document || !isXmlDeclaration(node)) {
        builder.processingInstruction((node as ProcessingInstruction).target, data);
      }
      break;
    case NodeType.Comment:
      builder.comment(data);
      break;
    case NodeType.Document:
      builder.startDocument(isXmlDeclaration(node.firstChild) ? readDeclaration(node.firstChild.data) : {});
      break;
    case NodeType.Doctype:
      builder.doctype(doctypeOf(node as DocumentType));
      break;
    case NodeType.Fragment:
      break;
    default:
      throw new TypeError('fromDom needs a DOM document, element, fragment, text, comment or processing instruction');
  }
}

/**
 * A buffer with the content of a DOM node, from the browser or from `@xmldom/xmldom`. A document gives a document.
 * Anything else gives a fragment, which inherits the namespaces and `xml:` attributes of the node's ancestors.
 */
export function fromDom(node: DomNode): StreamBuffer {
  if (typeof node?.nodeType !== 'number') throw new TypeError('fromDom needs a DOM node');
  const top = node as Node;
  const builder = new TagBuilder(contextOf(top));
  for (let at = top; ; ) {
    enter(builder, at);
    let next: Node | null = at.firstChild;
    for (; !next; at = at.parentNode as Node) {
      if (at.nodeType === NodeType.Element) builder.endElement();
      if (at === top) return builder.finish();
      next = at.nextSibling;
    }
    at = next;
  }
}
