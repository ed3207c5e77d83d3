import type { Attributes } from '../../model/attributes.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import { pathOf } from '../../model/error.js';
import type { QName } from '../../model/name.js';
import type { Receiver } from '../../model/receiver.js';
import { ProxyReceiver } from '../proxy-receiver.js';

/** The filter that `trackPath` makes. An element is part of the path during both of its tags. */
export interface PathTracker extends ProxyReceiver {
  /** The open elements as written, such as `/soap:Envelope/soap:Body`; `/` outside any. */
  readonly path: string;
  /** A path that selects the current element alone, whatever the prefixes: `/Q{}list[1]/Q{urn:a}item[2]`. */
  readonly exactPath: string;
  /** The names of the open elements, from the root. */
  readonly names: readonly QName[];
}

interface Level {
  readonly name: QName;
  readonly step: string;
  /** How many children it has had of each name. */
  children?: Map<string, number>;
}

class Tracker extends ProxyReceiver implements PathTracker {
  readonly #levels: Level[] = [];
  readonly #top: Pick<Level, 'children'> = {};

  get path(): string {
    return pathOf(this.names);
  }

  get exactPath(): string {
    return `/${this.#levels.map(({ step }) => step).join('/')}`;
  }

  get names(): readonly QName[] {
    return this.#levels.map(({ name }) => name);
  }

  override startElement(name: QName, attributes: Attributes, scope: NamespaceScope): void {
    const parent = this.#levels.at(-1) ?? this.#top;
    const test = `Q{${name.uri}}${name.local}`;
    parent.children ??= new Map();
    const position = (parent.children.get(test) ?? 0) + 1;
    parent.children.set(test, position);
    this.#levels.push({ name, step: `${test}[${position}]` });
    super.startElement(name, attributes, scope);
  }

  override endElement(name: QName): void {
    super.endElement(name);
    this.#levels.pop();
  }

  override endDocument(): void {
    if (this.#levels.length === 0) this.#top.children = undefined;
    super.endDocument();
  }
}

/** Passes everything on, and knows where in the tree the current event is. Read it from a receiver further on. */
export function trackPath(next: Receiver): PathTracker {
  return new Tracker(next);
}
