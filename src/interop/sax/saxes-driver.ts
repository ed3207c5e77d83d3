import type { Binding } from '../../model/context/scope.js';
import { XMLNS_NAMESPACE } from '../../model/name.js';
import { localOf, prefixOf } from '../../model/written-names.js';
import type { Range } from '../../store/store.js';
import { writeString } from '../../write/range-writer.js';
import { refusal } from '../refusal.js';
import { isRepair, WrittenAttributes } from '../written-attributes.js';
import { HandlerDriver } from './handler-driver.js';
import type { SaxAttribute, SaxesParser, SaxTag } from './sax-parsers.js';

/** Characters that the two versions of XML read differently. */
const VERSION_DEPENDENT = /[\x7F-\x9F\u2028]/;

/** Fires the handlers of a saxes parser, and keeps its `resolve` working meanwhile. */
export class SaxesDriver extends HandlerDriver<SaxesParser> {
  protected readonly attributes = new WrittenAttributes((binding) => this.#wantsDeclaration(binding));

  /** The buffer was read by the rules of its own version, so another can be honoured only where the two agree. */
  override replay(range: Range): void {
    const { forceXMLVersion, defaultXMLVersion } = this.parser.opt;
    const { version } = range.store;
    const applies = forceXMLVersion || range.document?.declaration === undefined;
    if (applies && defaultXMLVersion !== undefined && defaultXMLVersion !== version) {
      if (version === '1.1' || VERSION_DEPENDENT.test(writeString(range, {}))) {
        throw refusal(
          forceXMLVersion ? '"forceXMLVersion"' : '"defaultXMLVersion"',
          `This buffer was read as XML ${version}. Declare version ${defaultXMLVersion} in the text that you parse.`,
        );
      }
    }
    super.replay(range);
  }

  /** What `additionalNamespaces` or `resolvePrefix` supplies needs no declaration. */
  #wantsDeclaration(binding: Binding): boolean {
    if (!this.parser.opt.xmlns) return !isRepair(binding);
    const known = this.parser.resolve(binding.prefix);
    return isRepair(binding) ? known === undefined : known !== binding.uri;
  }

  protected unreadEntity(name: string): void {
    const known = this.parser.ENTITIES[name];
    this.held += typeof known === 'string' ? known : `&${name};`;
  }

  protected flushText(): void {
    const text = this.held;
    this.held = '';
    if (text !== '') this.parser.textHandler?.(text);
  }

  protected startElement(): void {
    const { cursor, parser } = this;
    this.countMarkup();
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

  protected closeParser(): void {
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
    for (let i = 0; i < length; i++) {
      const name = names[i];
      const prefix = prefixOf(name);
      const attribute: SaxAttribute = { name, prefix, local: localOf(name), value: values[i] };
      this.parser.attributeHandler?.(attribute);
      if (name === 'xmlns' || prefix === 'xmlns') {
        ns[prefix === '' ? '' : localOf(name)] = values[i].trim();
        attribute.uri = XMLNS_NAMESPACE;
      }
      tag.attributes[name] = attribute;
    }
    tag.prefix = prefixOf(tag.name);
    tag.local = localOf(tag.name);
    tag.uri = this.#resolve(tag.prefix);
    for (let i = 0; i < length; i++) {
      const attribute = tag.attributes[names[i]] as SaxAttribute;
      attribute.uri ??= attribute.prefix ? this.#resolve(attribute.prefix) : '';
    }
  }

  #resolve(prefix: string): string {
    const uri = this.parser.resolve(prefix);
    if (!uri && prefix !== '') this.parser.fail(`unbound namespace prefix: ${JSON.stringify(prefix)}.`);
    return uri || prefix;
  }
}
