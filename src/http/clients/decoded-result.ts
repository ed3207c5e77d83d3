// The `soap` package spends nearly all of a call in `wsdl.xmlToObject`. Its result is kept with the entry, so that a
// hit copies it and parses nothing.

import type { BufferCache } from '../../cache/buffer-cache.js';
import { sizeOfString } from '../../model/chars.js';
import type { Cached } from '../caching/exchange.js';
import { describe, identityOf } from '../caching/identity.js';
import { restore, type Snapshot, snapshot } from './snapshot.js';

/** The options that `xmlToObject` reads. */
const DECODING_OPTIONS = ['attributesKey', 'valueKey', 'preserveWhitespace', 'handleNilAsNull', 'customDeserializer'];

export interface Wsdl {
  readonly options?: Readonly<Record<string, unknown>>;
  xmlToObject(xml: unknown, ...rest: unknown[]): unknown;
}

interface Decoded extends Snapshot {
  /** Tells the WSDL and the options that it was decoded with from any others. */
  readonly decoder: string;
}

/** Changes the id in a decoded `RelatesTo`, which is a string or, if it has attributes, holds one. */
function relate(envelope: unknown, wsdl: Wsdl, from: string, to: string): boolean {
  const header = (envelope as { Header?: Record<string, unknown> }).Header;
  const isBare = typeof header?.RelatesTo === 'string';
  const holder = (isBare ? header : header?.RelatesTo) as Record<string, unknown> | undefined;
  const key = isBare ? 'RelatesTo' : String(wsdl.options?.valueKey);
  if (holder?.[key] !== from) return false;
  holder[key] = to;
  return true;
}

function decode(wsdl: Wsdl, parse: () => unknown, cache: BufferCache, { key, entry, relatesTo }: Cached): unknown {
  const decoder = JSON.stringify([identityOf(wsdl), describe(DECODING_OPTIONS.map((name) => wsdl.options?.[name]))]);
  const note = cache.noteOf(key, entry) as Decoded | undefined;
  if (note?.decoder === decoder) {
    const { envelope, id } = restore(note) as { envelope: unknown; id: string | undefined };
    return id === relatesTo || relate(envelope, wsdl, id as string, relatesTo as string) ? envelope : parse();
  }
  const envelope = parse();
  const taken = snapshot({ envelope, id: relatesTo });
  const decoded = taken && { tape: taken.tape, size: taken.size + sizeOfString(decoder), decoder };
  if (decoded !== undefined) cache.annotate(key, entry, decoded);
  return envelope;
}

/** Runs `deliver`, in which the client decodes `text`. Clients share a WSDL object, so it is changed only that long. */
export function withDecodedResult(
  wsdl: Wsdl,
  text: string,
  cache: BufferCache,
  cached: Cached,
  deliver: () => void,
): void {
  const before = Object.getOwnPropertyDescriptor(wsdl, 'xmlToObject');
  const original = wsdl.xmlToObject;
  wsdl.xmlToObject = (xml, ...rest) => {
    const parse = (): unknown => original.call(wsdl, xml, ...rest);
    return xml === text && rest.length === 0 ? decode(wsdl, parse, cache, cached) : parse();
  };
  try {
    deliver();
  } finally {
    if (before === undefined) Reflect.deleteProperty(wsdl, 'xmlToObject');
    else Object.defineProperty(wsdl, 'xmlToObject', before);
  }
}
