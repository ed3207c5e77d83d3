import type { NameSymbol } from '../grammar/symbols.js';

/**
 * What the parser throws or queues when it finds something wrong. It is cheap: the line, path and excerpt are added
 * only when it becomes an `XmlError`.
 */
export class Fault {
  code: string;
  reason: string;
  /** An index in the bytes being read. */
  at: number;
  /** Whether its token cannot be read again. Its excerpt then ends at the position, with no wait for more. */
  isUrgent = false;
  /** For a warning, the attribute that was being read. */
  attribute: NameSymbol | undefined = undefined;

  constructor(code: string, reason: string, at: number) {
    this.code = code;
    this.reason = reason;
    this.at = at;
  }
}

/** Thrown when the bytes end inside a token. The token is read again, from its start, when more have come. */
export const NEED_MORE: object = Object.freeze({});
