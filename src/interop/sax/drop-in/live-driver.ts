import type { Doctype } from '../../../model/doctype.js';
import { clip, XmlError } from '../../../model/error.js';
import { SLICE_LENGTH } from '../../../parse/input/source.js';
import { Feed } from '../../../split/feed.js';
import { isRootless, saxWords } from '../../faults.js';
import { LookupSettings } from '../../lookup-settings.js';
import { sourceOf } from '../handler-driver.js';
import { SaxDriver } from '../sax-driver.js';
import { Part, SourcePosition } from '../source-position.js';

/** In a doctype: literals, and the comments and instructions that sax reports by themselves. */
const IN_DOCTYPE = /"[^"]*"|'[^']*'|<!--(.*?)-->|<\?([^\s?]+)\s*(.*?)\?>/gs;

/** Reads one document in chunks, and fires a parser's handlers for each event as soon as it is whole. */
export class LiveDriver extends SaxDriver {
  /** It is given no text if the parser tracks no position. */
  readonly source = new SourcePosition();
  /** It starts with the first chunk, since a parser that has been closed is seldom used again. */
  #started: Feed | undefined = undefined;
  #isReading = false;
  #hasReadStart = false;
  #hasExternalDtd = false;
  #faultOffset: number | undefined = undefined;

  /** How much sax would have read by now. */
  get offset(): number {
    if (this.#faultOffset !== undefined) return this.#faultOffset;
    if (!this.#isReading) return this.source.end;
    return this.source.offsetOf(this.markups, this.entityDepth > 0 ? Part.End : this.part);
  }

  get markupOffset(): number | undefined {
    return this.source.startOf(this.markups);
  }

  write(chunk: string): void {
    if (this.#isReading) {
      throw new Error('A handler cannot write to its own parser; to expand markup, use ENTITIES and unparsedEntities');
    }
    if (this.parser.trackPosition && this.#feed.failure === undefined) this.source.add(chunk, this.markups);
    for (let at = 0; at < chunk.length && !this.isStopped; at += SLICE_LENGTH) {
      if (!this.#step(chunk.slice(at, at + SLICE_LENGTH), false)) return;
    }
  }

  /** Says that no more comes. Inside a handler, it drops the events that have not been fired. */
  end(): void {
    if (this.#isReading) {
      if (this.tags.length > 0) this.fail('Unclosed root tag');
    } else if (this.#feed.failure === undefined) {
      this.#step('', true);
      this.flushText();
    }
    this.isStopped = true;
    this.#feed.close();
  }

  flush(): void {
    this.flushText();
  }

  protected override doctype(doctype: Doctype): void {
    const { parser } = this;
    const written = sourceOf(doctype).slice('<!DOCTYPE'.length, -1);
    this.#hasExternalDtd = doctype.systemId !== undefined;
    let cut = 0;
    const text = written.replace(IN_DOCTYPE, (all, comment, target, body, at) => {
      if (all[0] !== '<') return all;
      parser.doctype = written.slice(0, at - cut);
      cut += all.length;
      if (comment === undefined) this.instruction(target, body);
      else this.comment(comment);
      return '';
    });
    parser.doctype = text;
    this.flushText();
    parser.ondoctype?.(text);
    parser.doctype = true;
  }

  /** XML allows a reference to what an external DTD may declare. */
  protected override unknownEntity(name: string): string {
    if (!this.#hasExternalDtd) this.fail(`Invalid character entity "&${clip(name)};"`);
    return super.unknownEntity(name);
  }

  get #feed(): Feed {
    if (this.#started !== undefined) return this.#started;
    const limits = { depth: this.parser.opt.maxTagDepth || Number.POSITIVE_INFINITY };
    // Prefixes are resolved as sax does it, after which a parser can resume.
    const settings = new LookupSettings({ xmlns: false, limits }, (name) => this.mark(name));
    // There may be no further write, and no close.
    settings.explainsFaults = false;
    this.#started = new Feed(settings);
    return this.#started;
  }

  /** Returns whether the input is sound so far. Nothing is read after a fault, so each later chunk reports it again. */
  #step(slice: string, isFinal: boolean): boolean {
    const feed = this.#feed;
    if (feed.failure === undefined) {
      feed.write(slice, isFinal);
      this.#drain();
    }
    if (feed.failure === undefined || this.isStopped) return true;
    const { error } = feed.failure;
    if (!(error instanceof XmlError)) throw error;
    if (isRootless(error)) return true;
    this.#faultOffset = Math.min((error.offset ?? 0) + 1, this.source.end);
    this.fail(saxWords(error) + error.reason, error);
    return false;
  }

  #drain(): void {
    const feed = this.#feed;
    for (this.#deliver(); feed.parser.isPaused && !feed.failure && !this.isStopped; this.#deliver()) feed.write();
  }

  #deliver(): void {
    const { cursor, parser } = this.#feed;
    const { document } = parser.encoder.store;
    this.#isReading = true;
    try {
      if (!this.#hasReadStart && document !== undefined) this.#start(document.declaration);
      if (cursor !== undefined) this.read(cursor);
    } catch (error) {
      // The events that were under way are lost, so the rest of the document must not pass for whole.
      this.#feed.failure = {
        error: new Error('A handler has thrown, so this document cannot go on', { cause: error }),
      };
      throw error;
    } finally {
      this.#isReading = false;
    }
  }

  #start(declaration: string | undefined): void {
    this.#hasReadStart = true;
    if (declaration === undefined) return;
    this.markups++;
    this.instruction('xml', declaration);
  }
}
