import { type ContentType, parse } from 'content-type';

/** HTTP headers: a `Headers`, a list of pairs, or a record whose names may be in any case. */
export type HeadersLike =
  Iterable<readonly [string, string]> | Readonly<Record<string, string | number | readonly string[] | undefined>>;

/** @internal From a name in lower case to its values, joined as HTTP joins them. */
export type HeaderMap = ReadonlyMap<string, string>;

const HOP_BY_HOP = /^(connection|keep-alive|proxy-connection|te|trailer|transfer-encoding|upgrade)$/;

/** @internal */
export function headerMapOf(headers: HeadersLike | undefined): Map<string, string> {
  const map = new Map<string, string>();
  const pairs = headers !== undefined && Symbol.iterator in headers ? headers : Object.entries(headers ?? {});
  for (const [written, given] of pairs as Iterable<[string, unknown]>) {
    if (given === undefined || given === null) continue;
    const name = written.toLowerCase();
    const value = Array.isArray(given) ? given.join(', ') : String(given);
    map.set(name, map.has(name) ? `${map.get(name)}, ${value}` : value);
  }
  return map;
}

/** @internal The members of a header that is a list of tokens, in lower case. */
export function tokensOf(value: string | undefined): string[] {
  return value?.toLowerCase().match(/[^\s,]+/g) ?? [];
}

/** @internal Whether a header describes one connection, so that it is neither passed on nor kept. */
export function isHopByHop(name: string, connection: string | undefined): boolean {
  return HOP_BY_HOP.test(name) || (connection !== undefined && tokensOf(connection).includes(name));
}

/** @internal A missing header has the type `''`. */
export function contentTypeOf(headers: HeaderMap): ContentType {
  return parse(headers.get('content-type') ?? '');
}
