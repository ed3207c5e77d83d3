import type { OptionNames } from '../../model/options.js';
import { refusal } from '../refusal.js';

/** Which texts become numbers. */
export interface NumberParseOptions {
  /** These three are `true` by default. */
  hex?: boolean;
  leadingZeros?: boolean;
  eNotation?: boolean;
  binary?: boolean;
  octal?: boolean;
  /** Text that matches stays text. */
  skipLike?: RegExp;
  /** What a number that is too large becomes: `'original'` (the default), `'null'`, `'infinity'` or `'string'`. */
  infinity?: string;
  /** Takes the digits of every script. */
  unicode?: boolean;
}

/** The options that shape the result. `Path` is the type of a `jPath`, which is always a string. */
export interface ResultOptions<Path> {
  /** `true` by default. A list or a function leaves out only some attributes. */
  ignoreAttributes?: boolean | readonly (string | RegExp)[] | ((name: string, jPath: Path) => boolean);
  /** `'@_'` by default. */
  attributeNamePrefix?: string;
  attributesGroupName?: string | false;
  /** `'#text'` by default. */
  textNodeName?: string;
  removeNSPrefix?: boolean;
  /** `true` by default. */
  trimValues?: boolean;
  /** `true` by default. */
  parseTagValue?: boolean;
  parseAttributeValue?: boolean;
  isArray?: (name: string, jPath: Path, isLeafNode: boolean, isAttribute: boolean) => boolean;
  ignoreDeclaration?: boolean;
  preserveOrder?: boolean;
  ignorePiTags?: boolean;
  alwaysCreateTextNode?: boolean;
  cdataPropName?: string | false;
  commentPropName?: string | false;
  numberParseOptions?: NumberParseOptions;
  /** Its result replaces the text. `undefined` keeps the text as it is, and the same text has its type guessed. */
  tagValueProcessor?: (
    name: string,
    value: string,
    jPath: Path,
    hasAttributes: boolean,
    isLeafNode: boolean,
  ) => unknown;
  attributeValueProcessor?: (name: string, value: string, jPath: Path) => unknown;
  transformTagName?: ((name: string) => string) | false;
  transformAttributeName?: ((name: string) => string) | false;
  /** A string renames the element, and `false` leaves it out. It may change the attributes. */
  updateTag?: (name: string, jPath: Path, attributes: Record<string, string>) => string | boolean;
  /** It applies to processing instructions. In a start tag, an attribute with no value is an error. */
  allowBooleanAttributes?: boolean;
  maxNestedTags?: number;
  /** `true` by default: an element may not have the name of a key that the options reserve. */
  strictReservedNames?: boolean;
  /** Gives the key for a name such as `toString`. */
  onDangerousProperty?: (name: string) => string;
}

/** The options of fast-xml-parser's `XMLParser` that are supported. Each has the same meaning and the same default. */
export interface FastXmlParserOptions extends ResultOptions<string> {}

export interface FxpSettings extends FastXmlParserOptions {
  attributeNamePrefix: string;
  textNodeName: string;
  numberParseOptions: NumberParseOptions;
}

const NUMBER_DEFAULTS: NumberParseOptions = { hex: true, leadingZeros: true, eNotation: true };

export const SHAPE_OPTIONS: OptionNames<FastXmlParserOptions> = {
  ignoreAttributes: true,
  attributeNamePrefix: true,
  attributesGroupName: true,
  textNodeName: true,
  removeNSPrefix: true,
  trimValues: true,
  parseTagValue: true,
  parseAttributeValue: true,
  isArray: true,
  ignoreDeclaration: true,
  preserveOrder: true,
  ignorePiTags: true,
  alwaysCreateTextNode: true,
  cdataPropName: true,
  commentPropName: true,
  numberParseOptions: true,
  tagValueProcessor: true,
  attributeValueProcessor: true,
  transformTagName: true,
  transformAttributeName: true,
  updateTag: true,
  allowBooleanAttributes: true,
  maxNestedTags: true,
  strictReservedNames: true,
  onDangerousProperty: true,
};

/** The key of a node's attributes in the ordered form. */
export const ATTRIBUTES_KEY = ':@';

function callback<Value>(value: Value, name: string): Value | undefined {
  if (value && typeof value !== 'function') throw new TypeError(`The option "${name}" must be a function`);
  return value || undefined;
}

/** Fills in the defaults. Every result has the same fields, which keeps the reader's loop fast. */
export function fxpSettings(given: FastXmlParserOptions | undefined): FxpSettings {
  const options = given ?? {};
  // As in that library, a switch that is set to undefined is off.
  const isOn = (name: keyof FastXmlParserOptions) => !(name in options) || Boolean(options[name]);
  return {
    ignoreAttributes: 'ignoreAttributes' in options ? options.ignoreAttributes : true,
    attributeNamePrefix: options.attributeNamePrefix ?? '@_',
    attributesGroupName: options.attributesGroupName,
    textNodeName: options.textNodeName ?? '#text',
    removeNSPrefix: options.removeNSPrefix,
    trimValues: isOn('trimValues'),
    parseTagValue: isOn('parseTagValue'),
    parseAttributeValue: options.parseAttributeValue,
    isArray: callback(options.isArray, 'isArray'),
    ignoreDeclaration: options.ignoreDeclaration,
    preserveOrder: options.preserveOrder,
    ignorePiTags: options.ignorePiTags,
    alwaysCreateTextNode: options.alwaysCreateTextNode,
    cdataPropName: options.cdataPropName,
    commentPropName: options.commentPropName,
    numberParseOptions: options.numberParseOptions
      ? { ...NUMBER_DEFAULTS, ...options.numberParseOptions }
      : NUMBER_DEFAULTS,
    tagValueProcessor: callback(options.tagValueProcessor, 'tagValueProcessor'),
    attributeValueProcessor: callback(options.attributeValueProcessor, 'attributeValueProcessor'),
    transformTagName: callback(options.transformTagName, 'transformTagName'),
    transformAttributeName: callback(options.transformAttributeName, 'transformAttributeName'),
    updateTag: callback(options.updateTag, 'updateTag'),
    allowBooleanAttributes: options.allowBooleanAttributes,
    maxNestedTags: options.maxNestedTags,
    strictReservedNames: isOn('strictReservedNames'),
    onDangerousProperty: callback(options.onDangerousProperty, 'onDangerousProperty'),
  };
}

// biome-ignore lint/suspicious/noExplicitAny: there a path is a string or a matcher, and code for either must compile.
type AnyPath = any;

/** The limits apply, where they are set, to the entities that the DTD declares. `maxExpansionDepth` has no effect. */
export interface ProcessEntitiesOptions {
  enabled?: boolean;
  maxEntitySize?: number;
  maxExpansionDepth?: number;
  maxTotalExpansions?: number;
  maxExpandedLength?: number;
  maxEntityCount?: number;
  /** These two are refused unless `null`. */
  allowedTags?: string[] | null;
  tagFilter?: ((name: string, jPath: AnyPath) => boolean) | null;
}

/** The options of `XMLParser`. Keys that it does not know are ignored, as in fast-xml-parser. */
export interface X2jOptions extends ResultOptions<AnyPath> {
  ignoreAttributes?: boolean | (string | RegExp)[] | ((name: string, jPath: AnyPath) => boolean);
  /** `false` leaves every reference as it is written. */
  processEntities?: boolean | ProcessEntitiesOptions;
  /** Reads the commonest of HTML's entities, and those of currencies. */
  htmlEntities?: boolean;
  /** The rest are refused unless they have their default. */
  stopNodes?: unknown[];
  unpairedTags?: string[];
  captureMetaData?: boolean;
  jPath?: boolean;
  entityDecoder?: object | null;
}

/** The options that bear on reading text, which is over once there is a buffer. */
export const SOURCE_OPTIONS: OptionNames<Omit<X2jOptions, keyof FastXmlParserOptions>> = {
  processEntities: true,
  htmlEntities: true,
  stopNodes: true,
  unpairedTags: true,
  captureMetaData: true,
  jPath: true,
  entityDecoder: true,
};

/** Throws for an option that is set to what cannot be honoured. */
export function refuseUnsupported(options: X2jOptions): void {
  const { stopNodes, unpairedTags, captureMetaData, jPath, entityDecoder, processEntities } = options;
  const keep = 'or keep fast-xml-parser for this call.';
  if (stopNodes?.length) {
    throw refusal('"stopNodes"', `For an element's XML, use parse(xml).first(path).toString(), ${keep}`);
  }
  if (unpairedTags?.length) throw refusal('"unpairedTags"', `Such input is not XML. Write <br/> for <br>, ${keep}`);
  if (captureMetaData) throw refusal('"captureMetaData"', `Use parse(xml, { locations: true }), ${keep}`);
  if (jPath === false) throw refusal('"jPath: false"', `Let your functions take the path as a string, ${keep}`);
  if (entityDecoder) throw refusal('"entityDecoder"', `Use addEntity or htmlEntities, ${keep}`);
  for (const name of ['allowedTags', 'tagFilter'] as const) {
    if (typeof processEntities !== 'object' || !processEntities?.[name]) continue;
    throw refusal(`"processEntities.${name}"`, `Turn processEntities on or off for the whole document, ${keep}`);
  }
}
