// A sax or saxes parser has room for one handler of each event. These functions add a second, and take it away again.
import { isSaxStream, type SaxesParser, type SaxLike } from './sax-parsers.js';

/** Functions by the name of their event. */
export type Listeners = Record<string, (argument: never) => void>;

type Handler = (this: unknown, argument: unknown) => void;

const SAXES_PROPERTIES: Record<string, string> = {
  processinginstruction: 'piHandler',
  opentag: 'openTagHandler',
  closetag: 'closeTagHandler',
};

/** A handler property that has been taken over. Listeners hear first, and then the handler that was last assigned. */
class Slot {
  readonly listeners = new Set<Listeners[string]>();
  readonly #otherwise: Handler | undefined;
  handler: Handler | undefined;
  combined!: Handler;
  /** A handler may call the one that it replaced, which is a combined one too. */
  #nesting = 0;

  constructor(handler: Handler | undefined, otherwise: Handler | undefined) {
    this.#otherwise = otherwise;
    this.assign(handler);
  }

  assign(handler: Handler | undefined): void {
    const slot = this;
    this.handler = handler;
    this.combined = function (argument) {
      if (slot.#nesting++ === 0) for (const listener of slot.listeners) listener(argument as never);
      try {
        (handler ?? slot.#otherwise)?.call(this, argument);
      } finally {
        slot.#nesting--;
      }
    };
  }
}

/** By the getter of the property. */
const slots = new WeakMap<object, Slot>();

function slotOf(parser: object, property: string, otherwise: Handler | undefined): Slot {
  const present = slots.get(Object.getOwnPropertyDescriptor(parser, property)?.get ?? parser);
  if (present !== undefined) return present;
  const slot = new Slot(Reflect.get(parser, property), otherwise);
  const get = () => slot.combined;
  slots.set(get, slot);
  Object.defineProperty(parser, property, { get, set: slot.assign.bind(slot), configurable: true, enumerable: true });
  return slot;
}

/** Calls `listener` before the handler that `property` holds, now or later. Returns the function that undoes this. */
function intercept(parser: object, property: string, listener: Listeners[string], otherwise?: Handler): () => void {
  const slot = slotOf(parser, property, otherwise);
  slot.listeners.add(listener);
  return () => {
    if (slot.listeners.delete(listener) && slot.listeners.size === 0) {
      Object.defineProperty(parser, property, { value: slot.handler, writable: true });
    }
  };
}

function all(undoers: (() => void)[]): () => void {
  return () => {
    for (const undo of undoers) undo();
  };
}

/** Returns the function that stops the listening. */
export function listenToSax(parser: SaxLike, listeners: Listeners): () => void {
  return all(
    Object.entries(listeners).map(([event, listener]) => {
      if (!isSaxStream(parser)) return intercept(parser, `on${event}`, listener);
      parser.on(event, listener);
      return () => parser.removeListener(event, listener);
    }),
  );
}

function rethrow(error: unknown): never {
  throw error;
}

/** Returns the function that stops the listening. With no error handler, saxes throws as before. */
export function listenToSaxes(parser: SaxesParser, listeners: Listeners): () => void {
  return all(
    Object.entries(listeners).map(([event, listener]) =>
      intercept(
        parser,
        SAXES_PROPERTIES[event] ?? `${event}Handler`,
        listener,
        event === 'error' ? rethrow : undefined,
      ),
    ),
  );
}
