/** How far into a piece of markup sax has read when it fires an event. From 0 on, it is past that attribute. */
export const enum Part {
  /** Past a tag's name, `<![CDATA[` or a comment's text. */
  Opening = -1,
  End = -2,
}

const CLOSERS = [
  ['<!--', '-->'],
  ['<![CDATA[', ']]>'],
  ['<?', '?>'],
] as const;

/** Passing over text costs time, which small chunks should not pay one by one. */
const MAX_HELD = 1 << 16;

const NAME_END = /[ \t\r\n/>]/g;
/** What may hide a `>` in a tag or a doctype, and the `>` itself. */
const PIECE = /"[^"]*"|'[^']*'|<!--.*?-->|<\?.*?\?>|[[\]>]/gs;

/**
 * Finds sax's positions in text that the parser has accepted, when they are asked for. A place is known by how many
 * pieces of markup have begun, and only the text from the last of those is kept. Offsets are in UTF-16 units.
 */
export class SourcePosition {
  #text = '';
  /** The offset of `#text`. */
  #base = 0;
  #markups = 0;
  /** The index in `#text` of the last markup's `<`. */
  #start = -1;
  /** How many of its attributes have been passed, and the index after them. */
  #attributes = 0;
  #afterAttributes = 0;
  /** An offset, how many line feeds come before it, and the offset after the last of those. */
  #counted = 0;
  #lines = 0;
  #lineStart = 0;
  #firstLineStart = 0;

  /** The offset after all text so far. */
  get end(): number {
    return this.#base + this.#text.length;
  }

  /** Adds a chunk, and lets go of what lies before the given markup. */
  add(chunk: string, markups: number): void {
    if (this.#text.length > MAX_HELD) this.#seek(markups);
    if (this.#start > 0) {
      this.lineAt(this.#base + this.#start);
      this.#firstLineStart = this.#lineStart;
      this.#text = this.#text.slice(this.#start);
      this.#base += this.#start;
      this.#start = 0;
      this.#attributes = 0;
    }
    this.#text += chunk;
  }

  /** The offset after the `<` of this markup. */
  startOf(markups: number): number | undefined {
    this.#seek(markups);
    return markups === 0 ? undefined : this.#base + this.#start + 1;
  }

  offsetOf(markups: number, part: number): number {
    this.#seek(markups);
    if (markups === 0) return 0;
    return this.#base + (part === Part.End ? this.#markupEnd() : part < 0 ? this.#openingEnd() : this.#after(part));
  }

  charBefore(offset: number): string {
    return this.#text.charAt(offset - this.#base - 1);
  }

  lineAt(offset: number): number {
    const text = this.#text;
    const base = this.#base;
    while (this.#lineStart > Math.max(offset, base)) {
      this.#lines--;
      const feed = this.#lineStart - base < 2 ? -1 : text.lastIndexOf('\n', this.#lineStart - base - 2);
      this.#lineStart = feed < 0 ? this.#firstLineStart : base + feed + 1;
      this.#counted = Math.max(this.#lineStart, base);
    }
    // The search goes on to the next line feed, so that a long line is searched once.
    while (this.#counted < offset) {
      const feed = text.indexOf('\n', this.#counted - base);
      this.#counted = feed < 0 ? this.end : base + feed;
      if (feed < 0 || this.#counted >= offset) break;
      this.#lines++;
      this.#lineStart = ++this.#counted;
    }
    return this.#lines;
  }

  columnAt(offset: number): number {
    this.lineAt(offset);
    return offset - this.#lineStart;
  }

  #seek(markups: number): void {
    const text = this.#text;
    for (; this.#markups < markups; this.#markups++) {
      const second = this.#start < 0 ? '' : text[this.#start + 1];
      // No tag has a `<` inside it.
      this.#start = text.indexOf('<', second === '!' || second === '?' ? this.#markupEnd() : this.#start + 1);
      this.#attributes = 0;
    }
  }

  #markupEnd(): number {
    const text = this.#text;
    for (const [opener, closer] of CLOSERS) {
      if (text.startsWith(opener, this.#start))
        return text.indexOf(closer, this.#start + opener.length) + closer.length;
    }
    PIECE.lastIndex = this.#start;
    for (let isInSubset = false, match = PIECE.exec(text); match !== null; match = PIECE.exec(text)) {
      if (match[0] === '>' && !isInSubset) return PIECE.lastIndex;
      if (match[0] === '[' || match[0] === ']') isInSubset = match[0] === '[';
    }
    return text.length;
  }

  #openingEnd(): number {
    if (this.#text.startsWith('<!--', this.#start)) return this.#markupEnd() - 1;
    if (this.#text.startsWith('<![CDATA[', this.#start)) return this.#start + '<![CDATA['.length;
    NAME_END.lastIndex = this.#start;
    NAME_END.test(this.#text);
    return NAME_END.lastIndex;
  }

  #after(attribute: number): number {
    if (this.#attributes === 0) this.#afterAttributes = this.#start;
    PIECE.lastIndex = this.#afterAttributes;
    for (; this.#attributes <= attribute; this.#attributes++) PIECE.test(this.#text);
    this.#afterAttributes = PIECE.lastIndex;
    return this.#afterAttributes;
  }
}
