import { ownString } from '../chars.js';

/** The `xml:` attributes in force where a subtree was cut out, by local name: `lang`, `space`, `base`. */
export interface InheritedAttributes {
  /** The nearest ancestor's value for each, as written. Canonical XML 1.0 copies these, `xml:id` among them. */
  readonly values: Readonly<Record<string, string>>;
  /** Every ancestor's `xml:base`, each resolved against the one above it. */
  readonly base: string | undefined;
}

export const NOTHING_INHERITED: InheritedAttributes = Object.freeze({ values: Object.freeze({}), base: undefined });

const URI_PARTS = /^([A-Za-z][A-Za-z0-9+.-]*:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?$/s;

function removeDotSegments(path: string): string {
  const root = path.startsWith('/') ? '/' : '';
  const segments = path.slice(root.length).split('/');
  const kept: string[] = [];
  for (const segment of segments) {
    if (segment === '..' && kept.length > 0 && kept.at(-1) !== '..') kept.pop();
    else if (segment !== '.' && !(segment === '..' && root !== '')) kept.push(segment);
  }
  if (segments.at(-1) === '.' || segments.at(-1) === '..') kept.push('');
  return root + kept.join('/');
}

/** Resolves a reference as RFC 3986 does. `URL` cannot serve, because here the base may be relative too. */
export function resolveUri(reference: string, base: string | undefined): string {
  const [, scheme, authority, path, query, hash = ''] = URI_PARTS.exec(reference) as RegExpExecArray;
  if (base === undefined || scheme !== undefined) return reference;
  const [, baseScheme = '', baseAuthority = '', basePath, baseQuery = ''] = URI_PARTS.exec(base) as RegExpExecArray;
  if (authority !== undefined) return baseScheme + reference;
  if (path === '') return baseScheme + baseAuthority + basePath + (query ?? baseQuery) + hash;
  const folder = basePath === '' && baseAuthority !== '' ? '/' : basePath.slice(0, basePath.lastIndexOf('/') + 1);
  const merged = path.startsWith('/') ? path : folder + path;
  return baseScheme + baseAuthority + removeDotSegments(merged) + (query ?? '') + hash;
}

/** What the children of an element inherit, given its own `xml:` attributes as pairs of local name and value. */
export function inherit(outer: InheritedAttributes, own: readonly (readonly [string, string])[]): InheritedAttributes {
  const copied = Object.fromEntries(own.map(([local, value]) => [local, ownString(value)]));
  const base = Object.hasOwn(copied, 'base') ? resolveUri(copied.base, outer.base) : outer.base;
  return Object.freeze({ values: Object.freeze({ ...outer.values, ...copied }), base });
}
