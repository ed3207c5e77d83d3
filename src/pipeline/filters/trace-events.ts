import { StreamBuffer } from '../../buffer/stream-buffer.js';
import { type Attributes, listAttributes, toAttributes } from '../../model/attributes.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import type { Doctype } from '../../model/doctype.js';
import { clip, printable } from '../../model/error.js';
import type { QName } from '../../model/name.js';
import { warnOfUnknownOptions } from '../../model/options.js';
import { type DocumentInfo, type Item, type Receiver, sendSkippedEntity, TextFlags } from '../../model/receiver.js';
import { declarationName } from '../../model/written-names.js';
import { flatten, isAtomic, type SingleItem } from '../items.js';
import { ProxyReceiver } from '../proxy-receiver.js';

/** Options of `traceEvents`. */
export interface TraceEventsOptions {
  /** Takes one line for each event. By default it is `console.error`. */
  log?: (line: string) => void;
}

/** Deeper elements are indented no further, so that the length of a line does not grow with the document. */
const MAX_INDENT = 40;

function quote(text: string): string {
  return JSON.stringify(clip(String(text)));
}

/** A trace is for finding faults, so it shows even a name that is missing or is only a string. */
function nameText(name: QName | string | undefined): string {
  return typeof name === 'object' ? name.qname : (name ?? '');
}

function describeItem(item: SingleItem): string {
  if (isAtomic(item)) return typeof item === 'string' ? quote(item) : String(item);
  if (item instanceof StreamBuffer) return `${item.isFragment ? 'fragment' : 'document'} ${nameText(item.name)}`.trim();
  return item.kind === 'attribute'
    ? `attribute ${item.name.qname}=${quote(item.value)}`
    : `namespace ${item.prefix}=${quote(item.uri)}`;
}

class Tracer extends ProxyReceiver {
  readonly #log: (line: string) => void;
  #depth = 0;

  constructor(next: Receiver, log: (line: string) => void) {
    super(next, log);
    this.#log = log;
  }

  override open(): void {
    this.#trace('open').open?.();
  }

  override startDocument(info: DocumentInfo = {}): void {
    this.#trace('startDocument').startDocument?.(info);
  }

  override doctype(doctype: Doctype): void {
    this.#trace('doctype', doctype.name).doctype?.(doctype);
  }

  override startElement(name: QName, attributes: Attributes, scope: NamespaceScope): void {
    const parts = [
      ...(scope?.declarations ?? []).map(({ prefix, uri }) => `${declarationName(prefix)}=${quote(uri)}`),
      ...listAttributes(toAttributes(attributes)).map(
        (attribute) => `${attribute.name.qname}=${quote(attribute.value)}`,
      ),
    ];
    const next = this.#trace('startElement', nameText(name), parts.join(' '));
    this.#depth++;
    next.startElement?.(name, attributes, scope);
  }

  override endElement(name: QName): void {
    this.#depth = Math.max(0, this.#depth - 1);
    this.#trace('endElement', nameText(name)).endElement?.(name);
  }

  override text(value: string, flags = 0): void {
    const names = Object.entries(TextFlags).flatMap(([name, bit]) => (flags & bit ? name : []));
    this.#trace('text', quote(value), ...names).text?.(value, flags);
  }

  override binary(bytes: Uint8Array, contentType?: string): void {
    this.#trace('binary', `${bytes.length} bytes`, contentType ?? '');
    super.binary(bytes, contentType);
  }

  override comment(value: string): void {
    this.#trace('comment', quote(value)).comment?.(value);
  }

  override processingInstruction(target: string, data = ''): void {
    this.#trace('processingInstruction', target, quote(data)).processingInstruction?.(target, data);
  }

  override startEntity(name: string): void {
    this.#trace('startEntity', name).startEntity?.(name);
  }

  override endEntity(name: string): void {
    this.#trace('endEntity', name).endEntity?.(name);
  }

  override skippedEntity(name: string): void {
    sendSkippedEntity(this.#trace('skippedEntity', name), name);
  }

  override append(item: Item): void {
    this.#write(['append', flatten(item).map(describeItem).join(', ')]);
    super.append(item);
  }

  override endDocument(): void {
    this.#trace('endDocument').endDocument?.();
  }

  override close(): void {
    this.#trace('close').close?.();
  }

  #write(words: readonly string[]): void {
    const line = printable(words.filter((word) => word !== '').join(' '));
    this.#log('  '.repeat(Math.min(this.#depth, MAX_INDENT)) + line);
  }

  /** Logs an event, and gives the receiver to pass it to. */
  #trace(...words: string[]): Receiver {
    this.#write(words);
    return this.next;
  }
}

function logToConsole(line: string): void {
  console.error('%s', line);
}

/** Passes everything on, and logs one line for each event or item. Values are clipped, and safe to print. */
export function traceEvents(next: Receiver, options: TraceEventsOptions = {}): ProxyReceiver {
  warnOfUnknownOptions('traceEvents', options, { log: true });
  const { log = logToConsole } = options;
  if (typeof log !== 'function') throw new TypeError('log must be a function');
  return new Tracer(next, log);
}
