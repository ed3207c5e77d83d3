import { XmlError } from '../../model/error.js';

export function invalidMessage(reason: string, cause?: unknown): XmlError {
  return new XmlError('invalid-message', reason, cause === undefined ? {} : { cause });
}

/** `what` is such as `The body`. */
export function tooLarge(what: string, maxBytes: number): XmlError {
  return new XmlError('limit-exceeded', `${what} exceeds the limit of ${maxBytes} bytes; raise maxBytes to allow it`);
}
