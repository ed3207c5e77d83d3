import { XMLParser, XMLValidator } from './xml-parser.js';

export type { NumberParseOptions as strnumOptions, ProcessEntitiesOptions, X2jOptions } from './options.js';
export type { ValidationError, ValidationOptions as validationOptions } from './xml-parser.js';
export { XMLParser, XMLValidator };
// The build gives the default export the type of the whole module, so that it has the types too.
export default { XMLParser, XMLValidator } as object;
