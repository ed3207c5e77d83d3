import { XmlError } from '../model/error.js';

/** The error for stored bytes that no encoder wrote. */
export function corrupt(why: string): XmlError {
  return new XmlError('corrupt-buffer', `The stored buffer is damaged: ${why}`);
}
