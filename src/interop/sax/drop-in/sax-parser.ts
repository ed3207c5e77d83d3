import { callable } from '../../../model/callable.js';
import { XML_NAMESPACE, XMLNS_NAMESPACE } from '../../../model/name.js';
import { PREDEFINED_ENTITIES } from '../../../model/written-names.js';
import { html4Entities } from '../../html4-entities.js';
import { looseRefusal, refusal } from '../../refusal.js';
import { LiveDriver } from './live-driver.js';
import type { Handlers, SAXOptions, Tag } from './types.js';

/** The text of each entity that needs no declaration. Every parser's own `ENTITIES` inherits from it. */
export const ENTITIES: { [name: string]: string } = html4Entities();

/** The names of the events. A parser's handler has `on` before the name. */
export const EVENTS: string[] = [
  'text',
  'processinginstruction',
  'sgmldeclaration',
  'doctype',
  'comment',
  'opentagstart',
  'attribute',
  'opentag',
  'closetag',
  'opencdata',
  'cdata',
  'closecdata',
  'error',
  'end',
  'ready',
  'script',
  'opennamespace',
  'closenamespace',
];

const XML_ENTITIES = Object.assign(Object.create(null), Object.fromEntries(PREDEFINED_ENTITIES));
const RESERVED_PREFIXES = { xml: XML_NAMESPACE, xmlns: XMLNS_NAMESPACE };

// biome-ignore lint/correctness/noUnusedVariables: it merges with the class.
interface SAXParser extends Handlers {}

/** Stands in for sax's parser in strict mode. Handlers fire during `write`. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the handlers are the caller's to assign.
class SAXParser {
  strict = true;
  opt: SAXOptions;
  /** Entities for this document, by name. A handler may add some. */
  ENTITIES!: { [name: string]: string };
  /** The open tags, and the one that the current event is about. */
  tags!: Tag[];
  tag!: Tag;
  /** While it is set, `write` throws it. */
  error!: Error;
  closed = false;
  /** @internal */
  readonly noscript = true;
  /** @internal */
  readonly trackPosition: boolean;
  /** @internal */
  ns: Record<string, string> | undefined;
  /** @internal */
  doctype = '';
  #driver!: LiveDriver;
  /** What callers have added to the counts by assigning to them. */
  #shifts = { line: 0, column: 0, position: 0 };

  /** It throws a `TypeError` unless `strict` is true. */
  constructor(strict?: boolean, options?: SAXOptions | null) {
    if (!strict) throw looseRefusal('sax');
    if (options?.unquotedAttributeValues) {
      throw refusal('"unquotedAttributeValues"', 'Such input is not XML. Quote the values, or keep sax for this call.');
    }
    this.opt = options ?? {};
    this.trackPosition = this.opt.position !== false;
    this.#reset();
  }

  /** How many line feeds have been read. */
  get line(): number {
    return this.#tracked(() => this.#driver.source.lineAt(this.#driver.offset) + this.#shifts.line);
  }

  set line(line: number) {
    this.#shifts.line += line - this.line;
  }

  /** How many UTF-16 units of the current line have been read. */
  get column(): number {
    return this.#tracked(() => this.#driver.source.columnAt(this.#driver.offset) + this.#shifts.column);
  }

  set column(column: number) {
    this.#shifts.column += column - this.column;
  }

  /** How many UTF-16 units have been read. */
  get position(): number {
    return this.#tracked(() => this.#driver.offset + this.#shifts.position);
  }

  set position(position: number) {
    this.#shifts.position += position - this.position;
  }

  /** The position after the last `<`. */
  get startTagPosition(): number {
    return this.#tracked(() => {
      const offset = this.#driver.markupOffset;
      return offset && offset + this.#shifts.position;
    });
  }

  /** @internal */
  get c(): string {
    return this.#driver.source.charBefore(this.#driver.offset);
  }

  /** Reads a chunk, and fires the handlers for all that is whole by then. `null` closes the parser. */
  write(chunk: string | null): this {
    if (this.error) throw this.error;
    if (chunk === null) this.end();
    else this.#driver.write(String(chunk));
    return this;
  }

  /** Clears `error`. Reading goes on after an unknown entity or prefix; any other fault is reported again. */
  resume(): this {
    this.error = null as never;
    return this;
  }

  /** Ends the document, and makes the parser ready for another. */
  close(): this {
    return this.write(null);
  }

  /** Like `close`, but it does not throw an earlier error. */
  end(): void {
    this.#driver.end();
    this.closed = true;
    this.onend?.();
    this.#reset();
  }

  /** Fires `ontext` for text that is whole, and is only waiting for the next event. */
  flush(): void {
    this.#driver.flush();
  }

  #tracked(read: () => number | undefined): number {
    return (this.trackPosition ? read() : undefined) as number;
  }

  #reset(): void {
    this.ENTITIES = Object.create(this.opt.strictEntities ? XML_ENTITIES : ENTITIES);
    this.tags = [];
    this.tag = null as never;
    this.error = null as never;
    this.closed = false;
    this.ns = this.opt.xmlns ? Object.create(RESERVED_PREFIXES) : undefined;
    this.doctype = '';
    this.#shifts = { line: 0, column: 0, position: 0 };
    this.#driver = new LiveDriver(this as never);
    this.onready?.();
  }
}

/** Stands in for sax's parser in strict mode. Handlers fire during `write`. */
type CallableParser = SAXParser;

/** Makes a `SAXParser`, with or without `new`. */
const CallableParser = callable(SAXParser);

export { CallableParser as SAXParser };

/** Makes a parser. `strict` must be true. */
export function parser(strict?: boolean, options?: SAXOptions | null): SAXParser {
  return new SAXParser(strict, options);
}
