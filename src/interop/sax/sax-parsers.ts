// The shapes of sax and saxes, as far as the adapters touch them. Neither library is imported, not even for its types.
import type { XmlVersion } from '../../model/chars.js';

/** A parser from `sax.parser()`, a stream from `sax.createStream()`, or a `SaxesParser`. */
export interface SaxLike {
  write(chunk: string): unknown;
}

type Handler<Argument> = ((argument: Argument) => void) | undefined;

/** With the `xmlns` option an attribute has all of these, and otherwise a name and a value. */
export interface SaxAttribute {
  name: string;
  value: string;
  prefix?: string;
  local?: string;
  uri?: string;
}

export interface SaxTag {
  name: string;
  attributes: Record<string, string | SaxAttribute>;
  ns?: Record<string, string>;
  prefix?: string;
  local?: string;
  uri?: string;
  isSelfClosing?: boolean;
}

interface CommonParser extends SaxLike {
  readonly ENTITIES: Record<string, string | undefined>;
  readonly ns?: Record<string, string>;
  readonly tags: SaxTag[];
  readonly trackPosition: boolean;
  tag: SaxTag | null;
  line: number;
  column: number;
  close(): unknown;
}

export interface SaxParser extends CommonParser {
  readonly opt: {
    xmlns?: boolean;
    trim?: boolean;
    normalize?: boolean;
    unparsedEntities?: boolean;
    maxEntityCount?: number;
    maxEntityDepth?: number;
    maxTagDepth?: number;
  };
  /** The character that was read last. */
  readonly c: string;
  error: Error | null;
  onerror: Handler<Error>;
  ondoctype: Handler<string>;
  readonly strict: boolean;
  readonly noscript: boolean;
  readonly looseCase: 'toLowerCase' | 'toUpperCase';
  /** The doctype's text so far, while it is being read. */
  doctype: string | true;
  ontext: Handler<string>;
  oncomment: Handler<string>;
  onscript: Handler<string>;
  onprocessinginstruction: Handler<{ name: string; body: string }>;
  onopencdata: Handler<undefined>;
  oncdata: Handler<string>;
  onclosecdata: Handler<undefined>;
  onopentagstart: Handler<SaxTag>;
  onattribute: Handler<SaxAttribute>;
  onopentag: Handler<SaxTag>;
  onclosetag: Handler<string>;
  onopennamespace: Handler<{ prefix: string; uri: string }>;
  onclosenamespace: Handler<{ prefix: string; uri: string }>;
}

interface SaxStream extends SaxLike {
  readonly _parser: SaxParser;
  on(event: string, listener: (argument: never) => void): unknown;
  removeListener(event: string, listener: (argument: never) => void): unknown;
}

export interface SaxesParser extends CommonParser {
  readonly opt: {
    xmlns?: boolean;
    fragment?: boolean;
    additionalNamespaces?: Record<string, string>;
    defaultXMLVersion?: XmlVersion;
    forceXMLVersion?: boolean;
  };
  resolve(prefix: string): string | undefined;
  fail(message: string): unknown;
  readonly xmlDecl: Record<string, string | undefined>;
  sawRoot: boolean;
  /** Where `resolve` looks first. */
  topNS: Record<string, string> | undefined;
  textHandler: Handler<string>;
  cdataHandler: Handler<string>;
  commentHandler: Handler<string>;
  piHandler: Handler<{ target: string; body: string }>;
  openTagStartHandler: Handler<SaxTag>;
  attributeHandler: Handler<SaxAttribute>;
  openTagHandler: Handler<SaxTag>;
  closeTagHandler: Handler<SaxTag>;
}

export function isSaxStream(parser: SaxLike): parser is SaxStream {
  return (parser as SaxStream | undefined)?._parser !== undefined;
}

export function isSaxes(parser: SaxLike): parser is SaxesParser {
  return typeof (parser as { makeError?: unknown } | undefined)?.makeError === 'function';
}

/** The sax parser itself, or the one inside a stream. */
export function saxParserOf(given: SaxLike): SaxParser {
  const parser = isSaxStream(given) ? given._parser : (given as SaxParser | undefined);
  if (typeof parser?.write === 'function' && Array.isArray(parser.tags)) return parser;
  throw new TypeError('Expected a parser from sax.parser(), a stream from sax.createStream(), or a SaxesParser');
}
