import { isName } from './chars.js';

/** What a DTD tells the application, besides the defaults and entities that the parser has applied. */
export type DoctypeChild =
  | { readonly kind: 'notation'; readonly name: string; readonly publicId?: string; readonly systemId?: string }
  | {
      readonly kind: 'unparsedEntity';
      readonly name: string;
      readonly publicId?: string;
      readonly systemId: string;
      readonly notation: string;
    }
  | { readonly kind: 'processingInstruction'; readonly target: string; readonly data: string }
  | { readonly kind: 'comment'; readonly value: string }
  /** A parameter entity's name begins with `%`, and the external subset is `[dtd]`. */
  | { readonly kind: 'startEntity' | 'endEntity' | 'skippedEntity'; readonly name: string };

/** A document type declaration. */
export interface Doctype {
  readonly name: string;
  readonly publicId?: string;
  readonly systemId?: string;
  /** The text between the square brackets. */
  readonly internalSubset?: string;
  /** Notations, unparsed entities and the like, in document order. */
  readonly children?: readonly DoctypeChild[];
  /** The text as written, from after `<!DOCTYPE` to the internal subset or the closing `>`. */
  readonly header?: string;
}

/** The string fields of each kind of child. */
const REQUIRED_FIELDS = new Map<unknown, readonly string[]>([
  ['notation', ['name']],
  ['unparsedEntity', ['name', 'systemId', 'notation']],
  ['processingInstruction', ['target', 'data']],
  ['comment', ['value']],
  ['startEntity', ['name']],
  ['endEntity', ['name']],
  ['skippedEntity', ['name']],
]);

function hasOnlyStrings(record: object): boolean {
  return Object.values(record).every((value) => value === undefined || typeof value === 'string');
}

function isChild(child: Record<string, unknown> | null): boolean {
  if (typeof child !== 'object' || child === null || !hasOnlyStrings(child)) return false;
  return REQUIRED_FIELDS.get(child.kind)?.every((field) => child[field] !== undefined) ?? false;
}

/** Whether a value from a caller or from stored bytes has the shape of a doctype. */
export function isDoctype(value: unknown): value is Doctype {
  if (typeof value !== 'object' || value === null) return false;
  const { children = [], ...fields } = value as Doctype;
  return hasOnlyStrings(fields) && isName(fields.name ?? '') && Array.isArray(children) && children.every(isChild);
}
