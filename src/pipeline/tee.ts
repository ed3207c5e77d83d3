import { type Receiver, sendSkippedEntity } from '../model/receiver.js';
import { runAll } from './errors.js';
import { ProxyReceiver, takingItems } from './proxy-receiver.js';

/**
 * A receiver that sends each event and item to all the given ones, in order. `close` reaches them all even when some
 * throw: one error is thrown on as it is, and several as an `AggregateError`.
 */
export function tee(...receivers: Receiver[]): Required<Receiver> {
  // Each branch gets items and binary content in the form that it takes.
  const branches = receivers.map((one) => (one?.binary === undefined ? new ProxyReceiver(one) : takingItems(one)));
  return {
    usesAnnotations: branches.some((branch) => branch.usesAnnotations !== false),
    open() {
      for (const branch of branches) branch.open?.();
    },
    setLocator(locator) {
      for (const branch of branches) branch.setLocator?.(locator);
    },
    startDocument(info = {}) {
      for (const branch of branches) branch.startDocument?.(info);
    },
    doctype(doctype) {
      for (const branch of branches) branch.doctype?.(doctype);
    },
    startElement(name, attributes, scope) {
      for (const branch of branches) branch.startElement?.(name, attributes, scope);
    },
    endElement(name) {
      for (const branch of branches) branch.endElement?.(name);
    },
    text(value, flags = 0) {
      for (const branch of branches) branch.text?.(value, flags);
    },
    binary(bytes, contentType) {
      for (const branch of branches) branch.binary?.(bytes, contentType);
    },
    comment(value) {
      for (const branch of branches) branch.comment?.(value);
    },
    processingInstruction(target, data) {
      for (const branch of branches) branch.processingInstruction?.(target, data);
    },
    startEntity(name) {
      for (const branch of branches) branch.startEntity?.(name);
    },
    endEntity(name) {
      for (const branch of branches) branch.endEntity?.(name);
    },
    skippedEntity(name) {
      for (const branch of branches) sendSkippedEntity(branch, name);
    },
    append(item) {
      for (const branch of branches) branch.append?.(item);
    },
    endDocument() {
      for (const branch of branches) branch.endDocument?.();
    },
    close() {
      runAll(branches.map((branch) => () => branch.close?.()));
    },
  };
}
