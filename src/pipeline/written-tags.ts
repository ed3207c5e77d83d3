import { EventChecker } from '../events/event-checker.js';
import { attributesIn, elementName, scopeBinding, scopeWith } from '../events/written-tag.js';
import { type AttributesInit, isRecord, toAttributes } from '../model/attributes.js';
import { NamespaceScope } from '../model/context/scope.js';
import type { QName } from '../model/name.js';
import type { Item, Receiver } from '../model/receiver.js';
import { ProxyReceiver } from './proxy-receiver.js';

/** Gives start tags that came as they would be written the names, attributes and scope that any receiver can read. */
class TagResolver extends ProxyReceiver {
  readonly #open: { name: QName; scope: NamespaceScope }[] = [];

  override startElement(written: QName | string, attributes?: AttributesInit, given?: NamespaceScope): void {
    const outer = given instanceof NamespaceScope ? given : this.#scope;
    const declared = (isRecord(attributes) && scopeWith(attributes, outer)) || outer;
    const name = typeof written === 'string' ? elementName(written, declared) : written;
    const scope = declared === given ? given : scopeBinding(name, declared);
    const view = toAttributes(isRecord(attributes) ? attributesIn(attributes, scope) : attributes);
    this.#open.push({ name, scope });
    super.startElement(name, view, scope);
  }

  override endElement(given?: QName | string): void {
    const open = this.#open.pop()?.name;
    const isWritten = given === undefined || given === open?.qname;
    super.endElement((isWritten ? open : given) as QName);
  }

  /** Items have whole names already, so they go on as they are. */
  override append(item: Item): void {
    super.append(item);
  }

  get #scope(): NamespaceScope {
    return this.#open.at(-1)?.scope.inner ?? NamespaceScope.EMPTY;
  }
}

/** The receiver itself if it takes names as strings and attributes as records, and otherwise one that resolves them. */
export function takingWrittenTags(receiver: Receiver): Receiver {
  return receiver instanceof EventChecker || 'takesWrittenTags' in receiver ? receiver : new TagResolver(receiver);
}
