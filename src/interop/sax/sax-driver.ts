import { rangeOf } from '../../buffer/stream-buffer.js';
import { ownString } from '../../model/chars.js';
import { clip, XmlError } from '../../model/error.js';
import { bindingFault, type QName } from '../../model/name.js';
import { localOf, prefixOf } from '../../model/written-names.js';
import { parseWith } from '../../parse/parse.js';
import { Cursor } from '../../store/format/cursor.js';
import { type RecordVisitor, visitCommonRecords } from '../../store/format/visit.js';
import type { Range } from '../../store/store.js';
import { put } from '../../write/object/object-keys.js';
import { writeString } from '../../write/range-writer.js';
import { entityIn } from '../html4-entities.js';
import { LookupSettings, MARK, marked, resolveMarks } from '../lookup-settings.js';
import { isRepair, WrittenAttributes } from '../written-attributes.js';
import { HandlerDriver } from './handler-driver.js';
import type { SaxAttribute, SaxParser, SaxTag } from './sax-parsers.js';
import { Part } from './source-position.js';

/** Fires the handlers of a sax parser, and keeps its `tag` and `tags` as they are during a parse. */
export class SaxDriver extends HandlerDriver<SaxParser> implements RecordVisitor {
  protected readonly attributes = new WrittenAttributes(
    (binding) => this.#hasNamespaces || !isRepair(binding),
    (name) => this.mark(name),
  );
  /** How far into its markup sax would be at the current event: a `Part`, or the index of an attribute. */
  protected part: number = Part.End;
  /** Whether values may have references, each as its name between two marks. */
  protected hasMarks = false;
  #isLooseDocument = false;
  /** The tag that is being visited. Where no handler sees it before it is whole, its attributes go into the record. */
  #name = '';
  #record: Record<string, string> | undefined = undefined;
  #expansions = 0;
  #expansionDepth = 0;
  readonly #hasNamespaces: boolean;
  readonly #tidies: boolean;
  /** A loose parser takes all that follows the root for text. */
  #isPastLooseRoot = false;

  constructor(parser: SaxParser) {
    super(parser);
    this.#hasNamespaces = Boolean(parser.opt.xmlns);
    this.#tidies = Boolean(parser.opt.trim || parser.opt.normalize);
  }

  override replay(range: Range): void {
    this.#isLooseDocument = range.document !== undefined && !this.parser.strict;
    super.replay(range);
  }

  open({ qname }: QName): void {
    const { onopentagstart, onattribute } = this.parser;
    this.#name = qname;
    this.#record = this.#hasNamespaces || this.hasMarks || onopentagstart || onattribute ? undefined : {};
    this.attributes.length = 0;
  }

  attribute({ qname, uri }: QName, _id: number, value: string): void {
    if (this.#record === undefined) this.attributes.add(qname, uri, value);
    else put(this.#record, qname, ownString(value));
  }

  opened(isSelfClosing: boolean): void {
    if (this.isStopped) return;
    if (this.#record === undefined) {
      this.#startTag(this.#name, isSelfClosing);
    } else {
      const tag: SaxTag = { name: this.#name, attributes: this.#record, isSelfClosing };
      this.#begin(tag);
      this.#announce(tag);
    }
  }

  text(value: string): void {
    if (!this.isStopped) this.addText(value);
  }

  indent(value: string): void {
    this.held += value;
  }

  close(): void {
    if (!this.isStopped) this.endElement();
  }

  /** Leaves a reference to be looked up with its event, since the handlers before that may add to `ENTITIES`. */
  protected mark(name: string): string {
    this.hasMarks = true;
    return marked(name);
  }

  /** Reports a fault as sax does, and goes on. */
  protected fail(reason: string, cause?: unknown): void {
    const { parser } = this;
    this.flushText();
    const place = parser.trackPosition ? `\nLine: ${parser.line}\nColumn: ${parser.column}\nChar: ${parser.c}` : '';
    parser.error = new Error(reason + place, cause === undefined ? undefined : { cause });
    parser.onerror?.(parser.error);
  }

  /** The text for a reference that nothing defines. */
  protected unknownEntity(name: string): string {
    return `&${name};`;
  }

  protected override addText(text: string): void {
    if (!this.hasMarks || !text.includes(MARK)) {
      this.held += text;
      return;
    }
    for (const [i, piece] of text.split(MARK).entries()) {
      if (i % 2 === 0) this.held += piece;
      else this.unreadEntity(piece);
    }
  }

  protected unreadEntity(name: string): void {
    const known = entityIn(this.parser.ENTITIES, name);
    if (known !== undefined && this.#isMarkup(known)) {
      this.#expand(name, known, (cursor) => this.read(cursor));
    } else {
      const text = known ?? this.unknownEntity(name);
      this.held += text;
    }
  }

  protected flushText(): void {
    if (this.held === '') return;
    const text = this.#tidies ? this.#tidy(this.held) : this.held;
    this.held = '';
    if (text !== '') this.parser.ontext?.(text);
  }

  protected override hurry(cursor: Cursor): void {
    if (cursor.depth > 0 && this.parser.strict) visitCommonRecords(cursor, this, true);
  }

  protected startElement(): void {
    const { cursor } = this;
    const name = this.#cased(cursor.element.qname);
    this.attributes.read(cursor);
    this.#startTag(name, cursor.isSelfClosing);
    if (!this.parser.noscript && name.toLowerCase() === 'script') this.#script();
  }

  protected endElement(): void {
    const { parser } = this;
    const tag = this.tags.pop() as SaxTag;
    if (!tag.isSelfClosing) this.countMarkup();
    parser.tag = tag;
    this.flushText();
    parser.onclosetag?.(tag.name);
    if (tag.ns !== undefined && tag.ns !== this.#outerNs()) {
      for (const [prefix, uri] of Object.entries(tag.ns)) parser.onclosenamespace?.({ prefix, uri });
    }
    this.#isPastLooseRoot = this.#isLooseDocument && this.tags.length === 0;
  }

  protected cdata(value: string): void {
    this.part = Part.Opening;
    this.flushText();
    this.parser.onopencdata?.(undefined);
    this.part = Part.End;
    if (value !== '') this.parser.oncdata?.(value);
    this.parser.onclosecdata?.(undefined);
  }

  protected comment(value: string): void {
    const comment = this.#tidy(value);
    if (this.#isPastLooseRoot) {
      this.held += `<!--${value}-->`;
    } else if (comment !== '') {
      this.part = Part.Opening;
      this.flushText();
      this.parser.oncomment?.(ownString(comment));
      this.part = Part.End;
    }
  }

  protected instruction(name: string, body: string): void {
    if (this.#isPastLooseRoot) {
      this.held += body === '' ? `<?${name}?>` : `<?${name} ${body}?>`;
    } else {
      this.flushText();
      this.parser.onprocessinginstruction?.({ name: ownString(name), body: ownString(body) });
    }
  }

  protected moveTo(line: number, column: number): void {
    this.parser.line = line - 1;
    this.parser.column = column;
  }

  protected closeParser(): void {
    this.parser.close();
  }

  #startTag(name: string, isSelfClosing: boolean): void {
    const { parser } = this;
    const tag: SaxTag = this.#hasNamespaces ? { name, attributes: {}, ns: this.#outerNs() } : { name, attributes: {} };
    this.#begin(tag);
    parser.onopentagstart?.(tag);
    this.#settleValues();
    this.part = Part.End;
    if (this.#hasNamespaces) this.#namespacedAttributes(tag);
    else this.#plainAttributes(tag);
    tag.isSelfClosing = isSelfClosing;
    this.#announce(tag);
  }

  #begin(tag: SaxTag): void {
    this.countMarkup();
    this.parser.tag = tag;
    this.part = Part.Opening;
    this.flushText();
  }

  #announce(tag: SaxTag): void {
    this.part = Part.End;
    this.tags.push(tag);
    this.parser.onopentag?.(tag);
    this.parser.tag = null;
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
      this.part = i;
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
        if (local === 'xml' && bindingFault(local, values[i])) this.fail(bindingFault(local, values[i]) as string);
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
    tag.uri = ns[tag.prefix] || this.#unbound(tag.prefix, tag.name);
    if (ns !== outer) for (const [prefix, uri] of Object.entries(ns)) this.parser.onopennamespace?.({ prefix, uri });
    for (const attribute of list) {
      if (attribute.prefix !== '') attribute.uri = ns[attribute.prefix] || this.#unbound(attribute.prefix);
      this.parser.onattribute?.(attribute);
    }
  }

  /** Such a prefix stands for itself. */
  #unbound(prefix: string, shown = prefix): string {
    if (prefix !== '' && this.parser.strict) this.fail(`Unbound namespace prefix: ${JSON.stringify(shown)}`);
    return prefix;
  }

  #isMarkup(text: string): boolean {
    return Boolean(this.parser.opt.unparsedEntities) && text.length > 1 && /[<&]/.test(text);
  }

  #settleValues(): void {
    const { values, length } = this.attributes;
    for (let i = 0; i < length; i++) values[i] = ownString(this.hasMarks ? this.#resolved(values[i]) : values[i]);
  }

  #resolved(value: string): string {
    return resolveMarks(value, (name) => {
      let text = entityIn(this.parser.ENTITIES, name) ?? this.unknownEntity(name);
      if (text !== `&${name};` && this.#isMarkup(text)) {
        this.#expand(name, text.replaceAll('<', '&lt;'), (cursor) => {
          text = this.#resolved(cursor.readText());
        });
      }
      return text;
    });
  }

  /** With `unparsedEntities`, the text of an entity is XML. The limits and their defaults are sax's. */
  #expand(name: string, xml: string, read: (cursor: Cursor) => void): void {
    const { maxEntityCount, maxEntityDepth } = this.parser.opt;
    const isTooMany = ++this.#expansions > (maxEntityCount || 512);
    if (isTooMany || this.#expansionDepth >= (maxEntityDepth || 4)) {
      const what = isTooMany ? 'count' : 'depth';
      this.#abort(`Parsed entity ${what} exceeds max entity ${what}`);
    }
    const outer = this.cursor;
    const cursor = this.#cursorOver(name, xml);
    this.#expansionDepth++;
    this.entityDepth++;
    try {
      read(cursor);
    } finally {
      this.#expansionDepth--;
      this.entityDepth--;
      this.cursor = outer;
    }
  }

  #cursorOver(name: string, xml: string): Cursor {
    const settings = new LookupSettings({ fragment: true, xmlns: false }, (inner) => this.mark(inner));
    try {
      return new Cursor(rangeOf(parseWith(xml, settings)));
    } catch (error) {
      if (!(error instanceof XmlError)) throw error;
      this.#abort(`In the entity "${clip(name)}": ${error.reason}`, error);
    }
  }

  /** Reports a fault, and throws it even if a handler has resumed. */
  #abort(reason: string, cause?: unknown): never {
    this.fail(reason, cause);
    throw this.parser.error ?? new Error(reason);
  }

  /** A loose parser hands over the content of a script element unparsed. */
  #script(): void {
    const script = writeString(this.cursor.markChildren(), {});
    this.cursor.skipContent();
    if (script !== '') this.parser.onscript?.(script);
  }
}
