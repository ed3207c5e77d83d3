/** The error for an option of another library that cannot be honoured. It says why, and what to do instead. */
export function refusal(option: string, wayOut: string): TypeError {
  return new TypeError(`xml-stream-buffer does not support the option ${option}. ${wayOut}`);
}

/** The error for a loose mode, which is a way of reading what is not XML. */
export function looseRefusal(library: string): TypeError {
  return refusal(
    '"strict: false"',
    `It reads only well-formed XML. Turn strict on, or keep ${library} for HTML and other loose input.`,
  );
}
