import type { Doctype } from '../../model/doctype.js';
import { TextFlags } from '../../model/receiver.js';
import { Cursor, Event } from '../../store/format/cursor.js';
import type { Range } from '../../store/store.js';
import { doctypeText } from '../../write/doctype.js';
import { WrittenAttributes } from '../written-attributes.js';
import type { SaxesParser, SaxParser, SaxTag } from './sax-parsers.js';

/** A doctype as its source had it, if it was parsed. */
function sourceOf(doctype: Doctype): string {
  const { header, internalSubset } = doctype;
  if (header === undefined) return doctypeText(doctype);
  return `<!DOCTYPE${header}${internalSubset === undefined ? '' : `[${internalSubset}]`}>`;
}

/**
 * What replays to sax and to saxes have in common. Handlers are looked up at each event, because handlers often swap
 * each other.
 */
export abstract class HandlerDriver<Parser extends SaxParser | SaxesParser> {
  protected readonly parser: Parser;
  protected readonly cursor: Cursor;
  /** The parser's list of open tags. It is held here, since a handler that closes the parser replaces it there. */
  protected readonly tags: SaxTag[];
  protected readonly attributes = new WrittenAttributes();
  /** Both libraries report text only once the next markup has begun. */
  protected text = '';
  readonly #range: Range;

  constructor(range: Range, parser: Parser) {
    this.parser = parser;
    this.tags = parser.tags;
    this.cursor = new Cursor(range);
    this.#range = range;
  }

  run(): void {
    const { cursor, parser } = this;
    const declaration = this.#range.document?.declaration;
    if (declaration !== undefined) parser.write(`<?xml ${declaration}?>`);
    let event = cursor.next();
    // Neither reports white space at the very start.
    while (event === Event.Space && declaration === undefined) event = cursor.next();
    for (; event !== Event.None; event = cursor.next()) {
      if (event === Event.Text && (cursor.flags & TextFlags.CDATA) === 0) this.text += cursor.value;
      else this.#markup(event);
    }
    this.flushText();
    this.close();
  }

  protected abstract flushText(): void;
  protected abstract startElement(): void;
  protected abstract endElement(): void;
  protected abstract cdata(value: string): void;
  protected abstract comment(value: string): void;
  protected abstract instruction(target: string, body: string): void;
  protected abstract moveTo(line: number, column: number): void;
  protected abstract close(): void;

  #markup(event: Event): void {
    const { cursor, parser } = this;
    if (cursor.line !== undefined && parser.trackPosition) this.moveTo(cursor.line, cursor.column as number);
    if (event === Event.StartElement) this.startElement();
    else if (event === Event.EndElement) this.endElement();
    else if (event === Event.Text) this.cdata(cursor.value);
    else if (event === Event.Space) this.text += cursor.value;
    else if (event === Event.Binary) this.text += cursor.base64;
    else if (event === Event.Comment) this.comment(cursor.value);
    else if (event === Event.Instruction) this.instruction(cursor.target, cursor.value);
    else if (event === Event.SkippedEntity) this.#skippedEntity(cursor.value);
    else if (event === Event.Doctype) this.#doctype(cursor.doctype);
  }

  #skippedEntity(name: string): void {
    const known = this.parser.ENTITIES[name];
    this.text += typeof known === 'string' ? known : `&${name};`;
  }

  /** The parser reads the doctype for itself, since what it reports from inside one differs from version to version. */
  #doctype(doctype: Doctype): void {
    this.flushText();
    this.parser.write(sourceOf(doctype));
  }
}
