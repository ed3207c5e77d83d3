import { XMLNS_NAMESPACE } from '../../model/name.js';
import { localOf, prefixOf } from '../../model/written-names.js';
import { HandlerDriver } from './handler-driver.js';
import type { SaxAttribute, SaxesParser, SaxTag } from './sax-parsers.js';

/** Fires the handlers of a saxes parser, and keeps its `resolve` working meanwhile. */
export class SaxesDriver extends HandlerDriver<SaxesParser> {
  protected flushText(): void {
    const { text } = this;
    this.text = '';
    if (text !== '') this.parser.textHandler?.(text);
  }

  protected startElement(): void {
    const { cursor, parser } = this;
    this.flushText();
    const tag: SaxTag = { name: cursor.element.qname, attributes: Object.create(null) };
    if (parser.opt.xmlns) {
      tag.ns = Object.create(null);
      parser.topNS = tag.ns;
    }
    parser.tag = tag;
    parser.openTagStartHandler?.(tag);
    this.attributes.read(cursor);
    if (tag.ns === undefined) this.#plainAttributes(tag);
    else this.#namespacedAttributes(tag, tag.ns);
    tag.isSelfClosing = cursor.isSelfClosing;
    parser.openTagHandler?.(tag);
    this.tags.push(tag);
  }

  protected endElement(): void {
    const { parser } = this;
    this.flushText();
    const tag = this.tags.pop() as SaxTag;
    parser.tag = tag;
    parser.topNS = tag.ns;
    parser.closeTagHandler?.(tag);
  }

  protected cdata(value: string): void {
    this.flushText();
    this.parser.cdataHandler?.(value);
  }

  protected comment(value: string): void {
    this.flushText();
    this.parser.commentHandler?.(value);
  }

  protected instruction(target: string, body: string): void {
    this.flushText();
    this.parser.piHandler?.({ target, body });
  }

  protected moveTo(line: number, column: number): void {
    this.parser.line = line;
    this.parser.column = column;
  }

  protected close(): void {
    // The parser has read no element itself, and would complain of that.
    this.parser.sawRoot = true;
    this.parser.close();
  }

  #plainAttributes(tag: SaxTag): void {
    const { names, values, length } = this.attributes;
    for (let i = 0; i < length; i++) {
      this.parser.attributeHandler?.({ name: names[i], value: values[i] });
      tag.attributes[names[i]] = values[i];
    }
  }

  #namespacedAttributes(tag: SaxTag, ns: Record<string, string>): void {
    const { names, values, length } = this.attributes;
    const { element, scope } = this.cursor;
    for (let i = 0; i < length; i++) {
      const name = names[i];
      const prefix = prefixOf(name);
      const attribute: SaxAttribute = { name, prefix, local: localOf(name), value: values[i] };
      this.parser.attributeHandler?.(attribute);
      if (name === 'xmlns' || prefix === 'xmlns') {
        ns[prefix === '' ? '' : localOf(name)] = values[i].trim();
        attribute.uri = XMLNS_NAMESPACE;
      } else {
        attribute.uri = prefix === '' ? '' : scope.resolve(prefix)?.trim();
      }
      tag.attributes[name] = attribute;
    }
    tag.prefix = element.prefix;
    tag.local = element.local;
    tag.uri = element.uri.trim();
  }
}
