/** The part of a name before its colon, or `''`. */
export function prefixOf(name: string): string {
  const colon = name.indexOf(':');
  return colon < 0 ? '' : name.slice(0, colon);
}

/** The part of a name after its colon, or all of it. */
export function localOf(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

/** The name of the attribute that declares a prefix. */
export function declarationName(prefix: string): string {
  return prefix === '' ? 'xmlns' : `xmlns:${prefix}`;
}

/** The prefix that an attribute of this name declares. */
export function declaredPrefix(name: string): string {
  return name.slice('xmlns:'.length);
}

/** Whether an attribute of this name declares a namespace. */
export function isDeclaration(written: string): boolean {
  return written === 'xmlns' || (written.startsWith('xmlns:') && written !== 'xmlns:');
}

/** The entities that need no declaration, by name. */
export const PREDEFINED_ENTITIES: ReadonlyMap<string, string> = new Map(
  Object.entries({ lt: '<', gt: '>', amp: '&', apos: "'", quot: '"' }),
);
