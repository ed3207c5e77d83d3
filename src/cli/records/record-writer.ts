import { bufferOf, type StreamBuffer } from '../../buffer/stream-buffer.js';
import type { XmlVersion } from '../../model/chars.js';
import type { Doctype } from '../../model/doctype.js';
import { XmlError } from '../../model/error.js';
import { type Limits, resolveLimits } from '../../model/limits.js';
import { parse } from '../../parse/parse.js';
import type { EnclosingElement, Finder } from '../../path/finder.js';
import type { Cursor } from '../../store/format/cursor.js';
import { doctypeText } from '../../write/doctype.js';
import { Indenter, indentUnit } from '../../write/indenter.js';
import { Serializer, type WriteOptions } from '../../write/serializer.js';
import { XmlWriter } from '../../write/xml-writer.js';
import { type FormatFlags, writeOptionsOf } from '../flags/format.js';

const OTHER_REFERENCE = /&(?!#|(amp|lt|gt|quot|apos);)/;

/** An element around a record, as it is written. */
export interface Tag {
  readonly name: string;
  readonly start: string;
}

/** What a file needs to hold a record. */
export interface Setting {
  readonly name: string;
  readonly version: XmlVersion;
  /** Root first. */
  readonly around: readonly Tag[];
  /** How many of those are the very elements that stood around the record before. */
  readonly shared: number;
}

/** A doctype from after its name, by which a reference to an unread entity stays well-formed. */
export const ANY_DOCTYPE = ' SYSTEM "">';

export interface RecordText {
  readonly xml: Uint8Array;
  /** From after its name, if the record needs one. */
  readonly doctype: string | undefined;
}

export interface RecordFlags extends FormatFlags {
  batch?: number;
  keepAncestors?: boolean;
  /** For a batch of records that have no ancestors to stand in. */
  wrapper?: string;
  limit?: Partial<Limits>;
}

/** How many ancestors two records have in common. */
export function sharedLength(some: readonly EnclosingElement[], others: readonly EnclosingElement[]): number {
  let length = Math.min(some.length, others.length);
  while (length > 0 && some[length - 1] !== others[length - 1]) length--;
  return length;
}

function hasUnreadEntity(record: StreamBuffer, xml: Uint8Array): boolean {
  const bytes = Buffer.from(xml.buffer, xml.byteOffset, xml.length);
  if (!bytes.includes(0x26)) return false;
  let found = false;
  record.replay({
    startElement(_name, attributes) {
      for (let i = 0; i < attributes.length; i++) found ||= attributes.details?.(i)?.skippedEntities !== undefined;
    },
    skippedEntity() {
      found = true;
    },
  });
  return found;
}

/** The source's own doctype, unless it was well-formed only by a repair or an option. */
function doctypeFor(source: Doctype | undefined, version: XmlVersion): string {
  if (source === undefined) return ANY_DOCTYPE;
  const text = doctypeText({ ...source, name: 'r' });
  try {
    parse(`<?xml version="${version}"?>${text}<r/>`);
  } catch {
    return ANY_DOCTYPE;
  }
  return text.slice('<!DOCTYPE r'.length);
}

/** Turns the records that a finder gives into the text of files. */
export class RecordWriter {
  readonly #write: WriteOptions;
  readonly #limits: Limits;
  readonly #keepsAncestors: boolean;
  readonly #wrapper: readonly Tag[];
  #doctype: { readonly source: Doctype | undefined; readonly text: string } | undefined = undefined;
  /** It has the ancestors open, so that a record does not declare their namespaces again. */
  #serializer: Serializer | undefined = undefined;
  #written: string[] = [];
  readonly #open: EnclosingElement[] = [];
  #tags: readonly Tag[] = [];
  #tagsNeedDoctype = false;

  constructor(flags: RecordFlags) {
    const { batch, wrapper = 'records', limit } = flags;
    this.#write = { ...writeOptionsOf(flags), declaration: false };
    this.#keepsAncestors = flags.keepAncestors === true;
    this.#limits = resolveLimits(limit);
    this.#wrapper = batch === undefined ? [] : [{ name: wrapper, start: `<${wrapper}>` }];
  }

  /** Comes first for every record. */
  settingOf(cursor: Cursor, finder: Finder): Setting {
    // A finder may have them for its own ends.
    const ancestors = this.#keepsAncestors ? finder.ancestors : [];
    const { version } = cursor.store;
    const name = cursor.element.qname;
    const shared = this.#enter(ancestors, version);
    return { name, version, around: ancestors.length > 0 ? this.#tags : this.#wrapper, shared };
  }

  textOf(cursor: Cursor, finder: Finder): RecordText {
    const { version, xmlns } = cursor.store;
    const record = bufferOf(cursor.markElement());
    const isEnclosed = this.#open.length > 0;
    const xml = isEnclosed ? this.#enclosed(record) : this.#alone(record, version);
    if (!isEnclosed) this.#checkLimits(xml, version, xmlns);
    if (!this.#tagsNeedDoctype && !hasUnreadEntity(record, xml)) return { xml, doctype: undefined };
    if (this.#doctype === undefined || this.#doctype.source !== finder.doctype) {
      this.#doctype = { source: finder.doctype, text: doctypeFor(finder.doctype, version) };
    }
    return { xml, doctype: this.#doctype.text };
  }

  /** Makes these the open elements, and says how many were open already. */
  #enter(ancestors: readonly EnclosingElement[], version: XmlVersion): number {
    const open = this.#open;
    const shared = sharedLength(open, ancestors);
    if (shared === open.length && shared === ancestors.length) return shared;
    if (shared === 0) this.#serializer = new Serializer((text) => this.#written.push(text), this.#write, version);
    const serializer = this.#serializer as Serializer;
    for (const { name } of open.splice(shared).reverse()) if (shared > 0) serializer.endElement(name);
    this.#take();
    const tags = this.#tags.slice(0, shared);
    for (const ancestor of ancestors.slice(shared)) {
      serializer.startElement(ancestor.name, ancestor.attributes, ancestor.scope);
      serializer.text('\n', 0);
      tags.push({ name: ancestor.name.qname, start: this.#take().trimEnd() });
      open.push(ancestor);
    }
    this.#tags = tags;
    this.#tagsNeedDoctype = tags.some(({ start }) => OTHER_REFERENCE.test(start));
    return shared;
  }

  #alone(record: StreamBuffer, version: XmlVersion): Uint8Array {
    if (version === '1.0') return record.toXmlBytes(this.#write);
    // With no declaration, a buffer would write itself as XML 1.0.
    record.replay(new XmlWriter((text) => this.#written.push(text), { ...this.#write, version }));
    return Buffer.from(this.#take());
  }

  #enclosed(record: StreamBuffer): Uint8Array {
    const serializer = this.#serializer as Serializer;
    const unit = indentUnit(this.#write.indent);
    record.replay(unit === '' ? serializer : new Indenter(serializer, unit));
    return Buffer.from(this.#take());
  }

  #take(): string {
    this.#serializer?.flush();
    return this.#written.splice(0).join('');
  }

  /** A wrapper adds a level, and inherited namespaces add attributes. A short record has too few of either to matter. */
  #checkLimits(xml: Uint8Array, version: XmlVersion, xmlns: boolean): void {
    const limits = { ...this.#limits, bufferBytes: Number.POSITIVE_INFINITY };
    if (xml.length < 5 * Math.min(limits.depth - 1, limits.attributes)) return;
    const [start, end] = this.#wrapper.length > 0 ? ['<r>', '</r>'] : ['', ''];
    const head = `<?xml version="${version}"?><!DOCTYPE r${ANY_DOCTYPE}${start}`;
    try {
      parse(Buffer.concat([Buffer.from(head), xml, Buffer.from(end)]), { limits, xmlns });
    } catch (error) {
      const { code, reason } = error as XmlError;
      throw error instanceof XmlError ? new XmlError(code, `A record's file could not be read back: ${reason}`) : error;
    }
  }
}
