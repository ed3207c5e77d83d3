import { encodeUtf8 } from '../utf8.js';

/** The bytes 89 58 42 46, `\x89XBF`, read as a little-endian number. No XML text begins so. */
export const MAGIC = 0x46425889;

export const enum Version {
  Plain = 1,
  /** Each part also states how many bytes it is stored in. If that is less than its length, it is packed. */
  Compact = 2,
}

/** The offset of each field of the header. All are four bytes, little-endian. */
export const enum Header {
  Magic = 0,
  Version = 4,
  /** Of everything from the next field up to the tables. */
  Checksum = 8,
  Length = 12,
  TablesLength = 16,
  TablesChecksum = 20,
  BlockCount = 24,
  /** The length of the system id plus one, or 0 if there is none. */
  SystemId = 28,
  Size = 32,
}

/** A `u32`. */
export const WORD = 4;

const DICTIONARY =
  'http://www.w3.org/2005/Atom","http://www.w3.org/1999/xhtml","http://www.w3.org/1999/xlink","' +
  'http://www.w3.org/XML/1998/namespace","urn:oasis:names:tc:SAML:2.0:assertion","' +
  'http://www.w3.org/2000/09/xmldsig#","http://www.w3.org/2001/04/xmlenc#","' +
  'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd","' +
  'http://www.w3.org/2005/08/addressing","http://www.w3.org/2003/05/soap-envelope","' +
  'http://schemas.xmlsoap.org/soap/encoding/","http://www.w3.org/2001/XMLSchema-instance","' +
  '{"version":"1.0","document":{"encoding":"UTF-8","declaration":"<?xml version=\\"1.0\\" encoding=\\"UTF-8\\"?>"},' +
  '"names":["soapenv:Envelope",0,"soap:Header",0,"soap:Body",0,"Response",1,"xsi:type",2],' +
  '"context":{"bindings":[],"attributes":{}},"attachments":[],"uris":["http://schemas.xmlsoap.org/soap/envelope/","';

let dictionary: Uint8Array | undefined;

/** What packed tables may refer back to: their own member names, and standard namespaces. It can never change. */
export function tablesDictionary(): Uint8Array {
  dictionary ??= encodeUtf8(DICTIONARY);
  return dictionary;
}
