import { localOf, prefixOf } from '../../model/written-names.js';
import type { Range } from '../../store/store.js';
import { put } from '../../write/object/object-keys.js';
import { writeString } from '../../write/range-writer.js';
import { HandlerDriver } from './handler-driver.js';
import type { SaxAttribute, SaxParser, SaxTag } from './sax-parsers.js';

/** Fires the handlers of a sax parser, and keeps its `tag` and `tags` as they are during a parse. */
export class SaxDriver extends HandlerDriver<SaxParser> {
  readonly #isDocument: boolean;
  readonly #hasNamespaces: boolean;
  readonly #tidies: boolean;
  /** A loose parser takes all that follows the root for text. */
  #isPastLooseRoot = false;

  constructor(range: Range, parser: SaxParser) {
    super(range, parser);
    this.#isDocument = range.document !== undefined;
    this.#hasNamespaces = Boolean(parser.opt.xmlns);
    this.#tidies = Boolean(parser.opt.trim || parser.opt.normalize);
  }

  protected flushText(): void {
    if (this.text === '') return;
    const text = this.#tidies ? this.#tidy(this.text) : this.text;
    this.text = '';
    if (text !== '') this.parser.ontext?.(text);
  }

  protected startElement(): void {
    const { cursor, parser } = this;
    const name = this.#cased(cursor.element.qname);
    const tag: SaxTag = this.#hasNamespaces ? { name, attributes: {}, ns: this.#outerNs() } : { name, attributes: {} };
    parser.tag = tag;
    this.flushText();
    parser.onopentagstart?.(tag);
    this.attributes.read(cursor);
    if (this.#hasNamespaces) this.#namespacedAttributes(tag);
    else this.#plainAttributes(tag);
    tag.isSelfClosing = cursor.isSelfClosing;
    this.tags.push(tag);
    parser.onopentag?.(tag);
    parser.tag = null;
    if (!parser.noscript && name.toLowerCase() === 'script') this.#script();
  }

  protected endElement(): void {
    const { parser } = this;
    const tag = this.tags.pop() as SaxTag;
    parser.tag = tag;
    this.flushText();
    parser.onclosetag?.(tag.name);
    if (tag.ns !== undefined && tag.ns !== this.#outerNs()) {
      for (const [prefix, uri] of Object.entries(tag.ns)) parser.onclosenamespace?.({ prefix, uri });
    }
    this.#isPastLooseRoot = this.cursor.depth === 0 && this.#isDocument && !parser.strict;
  }

  protected cdata(value: string): void {
    this.flushText();
    this.parser.onopencdata?.(undefined);
    if (value !== '') this.parser.oncdata?.(value);
    this.parser.onclosecdata?.(undefined);
  }

  protected comment(value: string): void {
    const comment = this.#tidy(value);
    if (this.#isPastLooseRoot) {
      this.text += `<!--${value}-->`;
    } else if (comment !== '') {
      this.flushText();
      this.parser.oncomment?.(comment);
    }
  }

  protected instruction(name: string, body: string): void {
    if (this.#isPastLooseRoot) {
      this.text += body === '' ? `<?${name}?>` : `<?${name} ${body}?>`;
    } else {
      this.flushText();
      this.parser.onprocessinginstruction?.({ name, body });
    }
  }

  protected moveTo(line: number, column: number): void {
    this.parser.line = line - 1;
    this.parser.column = column;
  }

  protected close(): void {
    this.parser.close();
  }

  #tidy(text: string): string {
    const { trim, normalize } = this.parser.opt;
    const trimmed = trim ? text.trim() : text;
    return normalize ? trimmed.replace(/\s+/g, ' ') : trimmed;
  }

  #cased(name: string): string {
    return this.parser.strict ? name : name[this.parser.looseCase]();
  }

  #outerNs(): Record<string, string> {
    const { tags } = this;
    return (tags.length === 0 ? this.parser : tags[tags.length - 1]).ns as Record<string, string>;
  }

  /** Names that differ only in case are one name to a loose parser, which keeps the first. */
  #isRepeat(tag: SaxTag, name: string): boolean {
    return !this.parser.strict && Object.hasOwn(tag.attributes, name);
  }

  #plainAttributes(tag: SaxTag): void {
    const { names, values, length } = this.attributes;
    for (let i = 0; i < length; i++) {
      const name = this.#cased(names[i]);
      if (this.#isRepeat(tag, name)) continue;
      put(tag.attributes, name, values[i]);
      this.parser.onattribute?.({ name, value: values[i] });
    }
  }

  /** Names are resolved after their case has changed, as sax does, so `XMLNS:A` declares nothing. */
  #namespacedAttributes(tag: SaxTag): void {
    const { names, values, length } = this.attributes;
    const outer = tag.ns as Record<string, string>;
    const list: Required<SaxAttribute>[] = [];
    let ns = outer;
    for (let i = 0; i < length; i++) {
      const name = this.#cased(names[i]);
      if (this.#isRepeat(tag, name)) continue;
      const isDefault = name === 'xmlns';
      const prefix = isDefault ? name : prefixOf(name);
      const local = isDefault ? '' : localOf(name);
      if (prefix === 'xmlns') {
        if (ns === outer) ns = Object.create(outer);
        ns[local] = values[i];
      }
      const attribute = { name, value: values[i], prefix, local, uri: '' };
      put(tag.attributes, name, attribute);
      list.push(attribute);
    }
    tag.ns = ns;
    tag.prefix = prefixOf(tag.name);
    tag.local = localOf(tag.name);
    tag.uri = ns[tag.prefix] || tag.prefix;
    if (ns !== outer) for (const [prefix, uri] of Object.entries(ns)) this.parser.onopennamespace?.({ prefix, uri });
    for (const attribute of list) {
      if (attribute.prefix !== '') attribute.uri = ns[attribute.prefix] || attribute.prefix;
      this.parser.onattribute?.(attribute);
    }
  }

  /** A loose parser hands over the content of a script element unparsed. */
  #script(): void {
    const script = writeString(this.cursor.markChildren(), {});
    this.cursor.skipContent();
    if (script !== '') this.parser.onscript?.(script);
  }
}
