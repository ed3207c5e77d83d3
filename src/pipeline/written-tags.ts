import { EventChecker } from '../events/event-checker.js';
import { type ResolvedTag, resolveWrittenTag } from '../events/tag-resolver.js';
import { type AttributesInit, isRecord } from '../model/attributes.js';
import { NamespaceScope } from '../model/context/scope.js';
import { checkName, type QName } from '../model/name.js';
import type { Item, Receiver } from '../model/receiver.js';
import { ProxyReceiver } from './proxy-receiver.js';

/** Gives start tags that came as they would be written the names, attributes and scope that any receiver can read. */
class WrittenTagFilter extends ProxyReceiver {
  readonly #open: ResolvedTag[] = [];

  override startElement(written: QName | string, attributes?: AttributesInit, given?: NamespaceScope): void {
    const outer = this.#open.at(-1)?.scope.inner ?? NamespaceScope.EMPTY;
    const tag = resolveWrittenTag(written, attributes, given, outer, true);
    if (typeof written === 'string') checkName(tag.name);
    for (let i = 0; isRecord(attributes) && i < tag.attributes.length; i++) checkName(tag.attributes.name(i));
    this.#open.push(tag);
    super.startElement(tag.name, tag.attributes, tag.scope);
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
}

/** The receiver itself if it takes names as strings and attributes as records, and otherwise one that resolves them. */
export function takingWrittenTags(receiver: Receiver): Receiver {
  return receiver instanceof EventChecker || 'takesWrittenTags' in receiver ? receiver : new WrittenTagFilter(receiver);
}
