/** The name in lower case. */
function normalize(name: string): string {
  return name.toLowerCase();
}

/** The name with its first letter in lower case. */
function firstCharLowerCase(name: string): string {
  return name.charAt(0).toLowerCase() + name.slice(1);
}

/** The name less its prefix, unless it begins with `xmlns`. */
function stripPrefix(name: string): string {
  if (name.startsWith('xmlns')) return name;
  // As a processor of values, it looks only at the first line.
  const lineEnd = name.search(/[\n\r\u2028\u2029]/);
  return name.slice(name.lastIndexOf(':', lineEnd < 0 ? name.length : lineEnd) + 1);
}

/** A number if the text is one, and otherwise the text. */
function parseNumbers(text: string): number {
  const number = Number(text);
  if (Number.isNaN(number)) return text as never;
  return Number.isInteger(number) ? Number.parseInt(text, 10) : Number.parseFloat(text);
}

/** A boolean for `true` and `false` in any case, and otherwise the text. */
function parseBooleans(text: string): boolean {
  return /^(?:true|false)$/i.test(text) ? text.toLowerCase() === 'true' : (text as never);
}

/** Ready-made functions for `tagNameProcessors`, `valueProcessors` and the like. */
export const processors = { normalize, firstCharLowerCase, stripPrefix, parseNumbers, parseBooleans };
