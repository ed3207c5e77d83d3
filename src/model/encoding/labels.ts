const LATIN_1 = /^(?:iso[-_]?8859[-_]?1(?::1987)?|latin-?1|l1|iso-ir-100|(?:cp|ibm)819|csisolatin1)$/;
const ASCII = /^(?:(?:us-)?ascii|ansi_x3\.4-1968|iso646-us)$/;
const UTF_16 = /^(?:utf-?16|(?:iso-10646-)?ucs-?2|unicode)-?(le|be)?$/;
const UTF_32 = /^(?:utf-?32|(?:iso-10646-)?ucs-?4)-?(le|be)?$/;
/** Code pages that XML files name although browsers do not know them. */
const DOS_PAGE = /^(?:cp|ibm)(437|8[56]\d|9\d\d)$/;
const EAST_ASIAN_PAGES: Record<string, string> = { 932: 'shift_jis', 936: 'gbk', 949: 'euc-kr', 950: 'big5' };

/**
 * The encoding that a label stands for, as browsers read labels, or `undefined`. With `isExact`, Latin-1 and ASCII
 * mean themselves instead of windows-1252. `utf-16` and `utf-32` come back with no byte order if the label has none.
 */
export function encodingOf(label: string, isExact: boolean): string | undefined {
  const name = label
    .trim()
    .toLowerCase()
    .replace(/^"(.*)"$/, '$1');
  if (name === 'utf-8' || name === 'windows-1252') return name;
  if (LATIN_1.test(name)) return isExact ? 'iso-8859-1' : 'windows-1252';
  if (ASCII.test(name)) return isExact ? 'us-ascii' : 'windows-1252';
  const utf16 = UTF_16.exec(name);
  if (utf16 !== null) return `utf-16${utf16[1] ?? ''}`;
  const utf32 = UTF_32.exec(name);
  if (utf32 !== null) return `utf-32${utf32[1] ?? ''}`;
  try {
    return new TextDecoder(name).encoding.replace(/-8-i$/, '-8');
  } catch {
    const page = DOS_PAGE.exec(name)?.[1];
    if (page !== undefined) return EAST_ASIAN_PAGES[page] ?? `cp${page}`;
    return name === 'iso-8859-16' ? name : undefined;
  }
}
