import { randomDigits } from '../../cache/random.js';
import { asBytes } from '../../model/bytes.js';
import { sha256 } from '../../soap/sha256.js';

/** Settings that are nested deeper, or refer to themselves, count by identity from here on. */
const MAX_DEPTH = 5;

/** The `soap` package gives an agent all the options of a call, the agent of the call before among them. */
const NOT_OF_AGENT = /^(exchangeId|forever|headers|httpsAgent|keepAlive|postProcess|signal|time|timeout)$/;

const identities = new WeakMap<object, string>();

/** A name for an object that no other has, in any process. */
export function identityOf(object: object): string {
  const identity = identities.get(object) ?? randomDigits();
  identities.set(object, identity);
  return identity;
}

/** Whether it is an object literal, of any realm. */
export function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** One of Node's own HTTP agents, which is all in its options: the client's certificate, for one. */
function isStockAgent(value: object): value is { options: object } {
  const isStock = value.constructor?.name === 'Agent' && 'freeSockets' in value && 'options' in value;
  return isStock && !Object.hasOwn(value, 'createConnection');
}

/** The members of an object that a test lets through. */
export function pick(object: object, test: (name: string, value: unknown) => boolean): Record<string, unknown> {
  return Object.fromEntries(Object.entries(object).filter(([name, value]) => test(name, value)));
}

/** An object that hits only with itself, and only while its strings are unchanged: one may be the present user's token. */
export function describeInstance(object: object): unknown {
  return [identityOf(object), pick(object, (_, value) => typeof value === 'string')];
}

/**
 * A setting of a client as JSON for a key, since it may hold a credential. Data counts by value. Anything else counts
 * as an instance.
 */
export function describe(value: unknown, depth = 0): unknown {
  if (Object(value) !== value) return `${typeof value} ${String(value)}`;
  const object = value as object;
  const bytes = asBytes(object);
  if (bytes !== undefined) return `bytes ${sha256(bytes)}`;
  if (object instanceof URLSearchParams || object instanceof URL) return `url ${object}`;
  if (depth < MAX_DEPTH) {
    if (Array.isArray(object)) return object.map((item) => describe(item, depth + 1));
    if (isStockAgent(object)) {
      const options = pick(object.options, (name) => !NOT_OF_AGENT.test(name));
      return ['agent', describe(options, depth + 1)];
    }
    if (typeof object === 'object' && isPlain(object)) {
      const entries = Object.entries(object).filter(([, item]) => item !== undefined);
      return {
        of: entries.sort(([a], [b]) => (a < b ? -1 : 1)).map(([name, item]) => [name, describe(item, depth + 1)]),
      };
    }
  }
  return { instance: describeInstance(object) };
}
