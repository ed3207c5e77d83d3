// How the libraries that the drop-ins stand in for see the faults of the parser.
import type { XmlError } from '../model/error.js';

/** Programs look for sax's words in its errors. */
export function saxWords({ code, reason, path }: XmlError): string {
  if (code === 'mismatched-tag') return 'Unexpected close tag. ';
  if (code === 'unexpected-end-tag') return 'Unmatched closing tag. ';
  if (code === 'invalid-reference') return 'Invalid character in entity name. ';
  if (code === 'unexpected-end') return path === '/' ? 'Unexpected end. ' : 'Unclosed root tag. ';
  if (code !== 'text-outside-root') return '';
  return reason.includes('before') ? 'Non-whitespace before first tag. ' : 'Text data outside of root node. ';
}

/** These libraries have no objection to input that ends before any root has begun. */
export function isRootless({ code, reason }: XmlError): boolean {
  return code === 'empty-input' || (code === 'unexpected-end' && reason.endsWith('before its root element'));
}
