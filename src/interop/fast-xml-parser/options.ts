import { clip } from '../../model/error.js';

/** The options of fast-xml-parser's `XMLParser` that are supported. Each has the same meaning and the same default. */
export interface FastXmlParserOptions {
  /** `true` by default. A list or a function leaves out only some attributes. */
  ignoreAttributes?: boolean | readonly (string | RegExp)[] | ((name: string, jPath: string) => boolean);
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
  isArray?: (name: string, jPath: string, isLeafNode: boolean, isAttribute: boolean) => boolean;
  ignoreDeclaration?: boolean;
  preserveOrder?: boolean;
}

export type FxpSettings = Required<Omit<FastXmlParserOptions, 'isArray'>> & Pick<FastXmlParserOptions, 'isArray'>;

export const FXP_DEFAULTS: FxpSettings = {
  ignoreAttributes: true,
  attributeNamePrefix: '@_',
  attributesGroupName: false,
  textNodeName: '#text',
  removeNSPrefix: false,
  trimValues: true,
  parseTagValue: true,
  parseAttributeValue: false,
  isArray: undefined,
  ignoreDeclaration: false,
  preserveOrder: false,
};

/** The key of a node's attributes in the ordered form. */
export const ATTRIBUTES_KEY = ':@';

/** Fills in the defaults. An option that would be ignored is refused, since the result would differ without a word. */
export function fxpSettings(options: FastXmlParserOptions | undefined): FxpSettings {
  const refused = Object.keys(options ?? {}).filter((name) => !Object.hasOwn(FXP_DEFAULTS, name));
  if (refused.length > 0) {
    const names = refused.map((name) => JSON.stringify(clip(name))).join(', ');
    throw new TypeError(`toFastXmlParser does not support the option${refused.length > 1 ? 's' : ''} ${names}`);
  }
  // As in that library, a switch that is set to undefined is off.
  const settings = { ...FXP_DEFAULTS, ...options };
  settings.attributeNamePrefix ??= FXP_DEFAULTS.attributeNamePrefix;
  settings.textNodeName ??= FXP_DEFAULTS.textNodeName;
  if (settings.isArray !== undefined && typeof settings.isArray !== 'function') {
    throw new TypeError('The option "isArray" must be a function');
  }
  return settings;
}
