import type { Doctype } from '../../model/doctype.js';
import { TextFlags } from '../../model/receiver.js';
import { Cursor, Event } from '../../store/format/cursor.js';
import type { Range } from '../../store/store.js';
import { doctypeText } from '../../write/doctype.js';
import type { WrittenAttributes } from '../written-attributes.js';
import type { SaxesParser, SaxParser, SaxTag } from './sax-parsers.js';

/** A doctype as its source had it, if it was parsed. */
export function sourceOf(doctype: Doctype): string {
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
  protected cursor!: Cursor;
  /** The parser's list of open tags. It is held here, since a handler that closes the parser replaces it there. */
  protected readonly tags: SaxTag[];
  protected abstract readonly attributes: WrittenAttributes;
  /** Both libraries report text only once the next markup has begun. */
  protected held = '';
  /** How many pieces of markup have begun, not counting those in entities. */
  protected markups = 0;
  protected entityDepth = 0;
  /** Ends `read` after the current event. */
  protected isStopped = false;

  constructor(parser: Parser) {
    this.parser = parser;
    this.tags = parser.tags;
  }

  /** Does what `write(xml).close()` would. */
  replay(range: Range): void {
    const declaration = range.document?.declaration;
    if (declaration !== undefined) {
      this.parser.write(`<?xml ${declaration}?>`);
      this.markups++;
    }
    this.read(new Cursor(range));
    this.flushText();
    this.closeParser();
  }

  /** Fires the handlers for as many events as the cursor has. */
  protected read(cursor: Cursor): void {
    this.cursor = cursor;
    for (;;) {
      this.hurry?.(cursor);
      const event = cursor.next();
      if (event === Event.None || this.isStopped) return;
      if (event === Event.Text && (cursor.flags & TextFlags.CDATA) === 0) {
        this.addText(cursor.value);
        continue;
      }
      if (cursor.line !== undefined && this.parser.trackPosition) this.moveTo(cursor.line, cursor.column as number);
      if (event === Event.StartElement) {
        this.startElement();
      } else if (event === Event.EndElement) {
        this.endElement();
      } else {
        this.#other(event);
      }
    }
  }

  protected countMarkup(): void {
    if (this.entityDepth === 0) this.markups++;
  }

  protected addText(text: string): void {
    this.held += text;
  }

  /** The parser reads the doctype for itself, since what it reports from inside one differs from version to version. */
  protected doctype(doctype: Doctype): void {
    this.flushText();
    this.parser.write(sourceOf(doctype));
  }

  /** Handles the common events that come next, if there is a faster way to. */
  protected hurry?(cursor: Cursor): void;
  protected abstract flushText(): void;
  protected abstract startElement(): void;
  protected abstract endElement(): void;
  protected abstract cdata(value: string): void;
  protected abstract comment(value: string): void;
  protected abstract instruction(target: string, body: string): void;
  protected abstract unreadEntity(name: string): void;
  protected abstract moveTo(line: number, column: number): void;
  protected abstract closeParser(): void;

  #other(event: Event): void {
    const { cursor } = this;
    // Neither reports white space at the very start.
    if (event === Event.Space) this.held += this.markups > 0 ? cursor.value : '';
    else if (event === Event.Binary) this.held += cursor.base64;
    else if (event === Event.SkippedEntity) this.unreadEntity(cursor.value);
    else if (event === Event.StartEntity) this.entityDepth++;
    else if (event === Event.EndEntity) this.entityDepth--;
    else this.#markup(event);
  }

  #markup(event: Event): void {
    const { cursor } = this;
    this.countMarkup();
    if (event === Event.Text) this.cdata(cursor.value);
    else if (event === Event.Comment) this.comment(cursor.value);
    else if (event === Event.Instruction) this.instruction(cursor.target, cursor.value);
    else if (event === Event.Doctype) this.doctype(cursor.doctype);
  }
}
