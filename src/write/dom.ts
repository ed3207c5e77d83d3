import { OutputScope } from '../events/output-scope.js';
import type { Attributes } from '../model/attributes.js';
import { isBlank, ownString } from '../model/chars.js';
import type { NamespaceScope } from '../model/context/scope.js';
import type { Doctype } from '../model/doctype.js';
import { XmlError } from '../model/error.js';
import { type QName, XMLNS_NAMESPACE } from '../model/name.js';
import { type Receiver, TextFlags } from '../model/receiver.js';
import { declarationName } from '../model/written-names.js';
import { visitAsWritten } from '../model/written-order.js';

/** As much of a DOM node as `appendTo` asks of its argument. The browser's nodes and `@xmldom/xmldom`'s have it. */
export interface DomNode {
  readonly nodeType: number;
  readonly ownerDocument: unknown;
}

/** The DOM's numbers for the kinds of node. */
export const enum NodeType {
  Element = 1,
  Text = 3,
  Cdata = 4,
  EntityReference = 5,
  Instruction = 7,
  Comment = 8,
  Document = 9,
  Doctype = 10,
  Fragment = 11,
}

function quoted(id: string | undefined): string {
  return id === undefined ? '' : id.includes('"') ? `'${id}'` : `"${id}"`;
}

/** The default namespace at a node, by its name, its declaration or its ancestors'. */
function defaultNamespaceAt(node: Node): string {
  // `lookupNamespaceURI` would serve, but @xmldom/xmldom's overlooks a namespace that is only in an element's name.
  for (let at = node as Element | null; at?.nodeType === NodeType.Element; at = at.parentNode as Element | null) {
    if (at.namespaceURI && !at.prefix) return at.namespaceURI;
    if (at.hasAttribute('xmlns')) return at.getAttribute('xmlns') as string;
  }
  return '';
}

/** Builds DOM nodes under a given one, with that node's own document. */
export class DomWriter implements Receiver {
  /** The last node that was added directly under the target. */
  last: DomNode | undefined;
  readonly #target: Node;
  readonly #document: Document;
  readonly #output = new OutputScope();
  #parent: Node;
  /** The text node that further text joins, as it does across the edge of an entity. */
  #openText: Text | undefined;

  constructor(target: DomNode) {
    if (typeof (target as Node | undefined)?.appendChild !== 'function')
      throw new TypeError('appendTo needs a DOM node');
    this.#target = target as Node;
    this.#parent = this.#target;
    this.#document = (target.nodeType === NodeType.Document ? target : target.ownerDocument) as Document;
  }

  doctype({ name, publicId, systemId, internalSubset = '' }: Doctype): void {
    if (this.#target !== this.#document || this.#document.doctype) return;
    const doctype = this.#document.implementation.createDocumentType(name, publicId ?? '', systemId ?? '');
    this.#append(doctype);
    if (!('internalSubset' in doctype)) return;
    // @xmldom/xmldom keeps the subset, writes identifiers with no quotation marks added, and leaves the link to us.
    Object.assign(doctype, { publicId: quoted(publicId), systemId: quoted(systemId), internalSubset });
    Object.assign(this.#document, { doctype });
  }

  startElement(name: QName, attributes: Attributes, scope: NamespaceScope): void {
    if (this.#parent === this.#document && this.#document.documentElement) {
      throw new XmlError('not-a-document', 'A DOM document cannot hold a second root; append to an element instead');
    }
    const element = this.#document.createElementNS(name.uri || null, name.qname);
    visitAsWritten(this.#output.enter(name, attributes, scope), scope, attributes.length, {
      declaration: ({ prefix, uri }) => element.setAttributeNS(XMLNS_NAMESPACE, declarationName(prefix), uri),
      attribute: (i) =>
        element.setAttributeNS(
          attributes.name(i).uri || null,
          attributes.name(i).qname,
          ownString(attributes.value(i)),
        ),
    });
    if (this.#parent === this.#target && scope.resolve('') === '' && defaultNamespaceAt(this.#target) !== '') {
      element.setAttributeNS(XMLNS_NAMESPACE, 'xmlns', '');
    }
    this.#append(element);
    this.#parent = element;
  }

  endElement(): void {
    this.#output.leave();
    this.#parent = this.#parent.parentNode as Node;
    this.#openText = undefined;
  }

  text(slice: string, flags: number): void {
    const value = ownString(slice);
    if (this.#parent === this.#document) {
      if (!isBlank(value)) throw new XmlError('not-a-document', 'A DOM document cannot hold text outside its root');
    } else if (flags & TextFlags.CDATA && this.#document.contentType !== 'text/html' && !value.includes(']]>')) {
      this.#append(this.#document.createCDATASection(value));
    } else if (this.#openText !== undefined) {
      this.#openText.appendData(value);
    } else {
      this.#append(this.#document.createTextNode(value));
    }
  }

  comment(value: string): void {
    this.#append(this.#document.createComment(ownString(value)));
  }

  processingInstruction(target: string, data: string): void {
    this.#append(this.#document.createProcessingInstruction(ownString(target), ownString(data)));
  }

  #append(node: Node): void {
    this.#parent.appendChild(node);
    this.#openText = node.nodeType === NodeType.Text ? (node as Text) : undefined;
    if (this.#parent === this.#target) this.last = node;
  }
}
