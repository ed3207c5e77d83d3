// The types of the stand-in for sax. They have the names and the shapes of @types/sax.

/** The options of sax. Other keys are ignored, as there. */
export interface SAXOptions {
  trim?: boolean | undefined;
  normalize?: boolean | undefined;
  xmlns?: boolean | undefined;
  /** `true` by default. Positions are worked out when they are read, and in passing between chunks. */
  position?: boolean | undefined;
  /** `ENTITIES` starts with only the five of XML. */
  strictEntities?: boolean | undefined;
  /** The texts in `ENTITIES` are XML, within the next two limits. */
  unparsedEntities?: boolean | undefined;
  maxEntityCount?: number | undefined;
  maxEntityDepth?: number | undefined;
  maxTagDepth?: number | undefined;
  /** `true` is refused. */
  unquotedAttributeValues?: boolean | undefined;
  /** These two have no effect in strict mode. */
  lowercase?: boolean | undefined;
  noscript?: boolean | undefined;
}

export interface QualifiedName {
  name: string;
  prefix: string;
  local: string;
  uri: string;
}

export interface QualifiedAttribute extends QualifiedName {
  value: string;
}

export interface BaseTag {
  name: string;
  isSelfClosing: boolean;
}

/** A tag, with the `xmlns` option. */
export interface QualifiedTag extends QualifiedName, BaseTag {
  ns: { [prefix: string]: string };
  attributes: { [name: string]: QualifiedAttribute };
}

/** A tag, without the `xmlns` option. */
export interface Tag extends BaseTag {
  attributes: { [name: string]: string };
}

/** A parser's handlers. They are declared as methods so that one may take only `Tag`, or only `QualifiedTag`. */
export interface Handlers {
  onerror(error: Error): void;
  ontext(text: string): void;
  ondoctype(doctype: string): void;
  onprocessinginstruction(instruction: { name: string; body: string }): void;
  /** This and `onscript` never fire for well-formed XML in strict mode. */
  onsgmldeclaration(declaration: string): void;
  onopentag(tag: Tag | QualifiedTag): void;
  onopentagstart(tag: Tag | QualifiedTag): void;
  onclosetag(name: string): void;
  onattribute(attribute: { name: string; value: string }): void;
  oncomment(comment: string): void;
  onopencdata(): void;
  oncdata(text: string): void;
  onclosecdata(): void;
  onopennamespace(binding: { prefix: string; uri: string }): void;
  onclosenamespace(binding: { prefix: string; uri: string }): void;
  onend(): void;
  onready(): void;
  onscript(script: string): void;
}
