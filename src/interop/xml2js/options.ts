// biome-ignore-all lint/suspicious/noExplicitAny: these are the types of @types/xml2js, for which callers are written.
import { looseRefusal } from '../refusal.js';

/** The options of xml2js's parser, with the same meanings and defaults. Other keys are ignored, as there. */
export interface ParserOptions {
  /** The key of attributes; `'$'` by default. */
  attrkey?: string | undefined;
  /** The key of text; `'_'` by default. */
  charkey?: string | undefined;
  explicitCharkey?: boolean | undefined;
  trim?: boolean | undefined;
  normalizeTags?: boolean | undefined;
  normalize?: boolean | undefined;
  /** `true` by default. */
  explicitRoot?: boolean | undefined;
  emptyTag?: (() => any) | string;
  /** `true` by default. */
  explicitArray?: boolean | undefined;
  ignoreAttrs?: boolean | undefined;
  mergeAttrs?: boolean | undefined;
  /** Gets an element's path, its earlier siblings of that name and its value. It returns the value, or throws. */
  // biome-ignore lint/complexity/noBannedTypes: as in @types/xml2js.
  validator?: Function | undefined;
  xmlns?: boolean | undefined;
  explicitChildren?: boolean | undefined;
  /** The key of children, with `explicitChildren`; `'$$'` by default. */
  childkey?: string | undefined;
  preserveChildrenOrder?: boolean | undefined;
  charsAsChildren?: boolean | undefined;
  includeWhiteChars?: boolean | undefined;
  /** Reads `chunkSize` characters at a time, and lets other work run in between. */
  async?: boolean | undefined;
  /** `false` is refused. */
  strict?: boolean | undefined;
  attrNameProcessors?: ((name: string) => any)[] | undefined;
  attrValueProcessors?: ((value: string, name: string) => any)[] | undefined;
  tagNameProcessors?: ((name: string) => any)[] | undefined;
  valueProcessors?: ((value: string, name: string) => any)[] | undefined;
  chunkSize?: number | undefined;
}

/** The options of version 0.1. */
export type Options = Omit<ParserOptions, 'preserveChildrenOrder' | 'chunkSize'>;

/** Options that a program shares with xml2js's `Builder`, whose own are ignored here. */
export interface OptionsV2 extends ParserOptions {
  rootName?: string | undefined;
  renderOpts?: { pretty?: boolean | undefined; indent?: string | undefined; newline?: string | undefined } | undefined;
  xmldec?: { version: string; encoding?: string | undefined; standalone?: boolean | undefined } | undefined;
  doctype?: any;
  headless?: boolean | undefined;
  allowSurrogateChars?: boolean | undefined;
  cdata?: boolean | undefined;
}

export type Xml2jsSettings = ParserOptions & { attrkey: string; charkey: string; childkey: string };

const COMMON = {
  explicitCharkey: false,
  normalizeTags: false,
  ignoreAttrs: false,
  mergeAttrs: false,
  xmlns: false,
  explicitChildren: false,
  charsAsChildren: false,
  includeWhiteChars: false,
  async: false,
  strict: true,
  emptyTag: '',
};

/** The default options of xml2js's versions. Those of 0.2 apply. */
export const defaults: { '0.1': Options; '0.2': OptionsV2 } = {
  '0.1': {
    ...COMMON,
    trim: true,
    normalize: true,
    attrkey: '@',
    charkey: '#',
    childkey: '@@',
    explicitArray: false,
    explicitRoot: false,
  },
  '0.2': {
    ...COMMON,
    trim: false,
    normalize: false,
    attrkey: '$',
    charkey: '_',
    childkey: '$$',
    explicitArray: true,
    explicitRoot: true,
    preserveChildrenOrder: false,
    chunkSize: 10_000,
  },
};

/** Fills in the defaults. As in that library, a switch that is set to `undefined` is off. */
export function xml2jsSettings(options: ParserOptions | undefined): Xml2jsSettings {
  const settings = { ...defaults['0.2'], ...options };
  if (!settings.strict) throw looseRefusal('xml2js');
  settings.attrkey ??= '$';
  settings.charkey ??= '_';
  settings.childkey ??= '$$';
  return settings as Xml2jsSettings;
}
