import { defaults } from './options.js';
import { Parser, parseString, parseStringPromise, ValidationError } from './parser.js';
import { processors } from './processors.js';

export type { Options, OptionsV2, ParserOptions } from './options.js';
export type { Stringable as convertableToString } from './parser.js';
export { defaults, Parser, parseString, parseStringPromise, processors, ValidationError };
// The build gives the default export the type of the whole module, so that it has the types too.
export default { defaults, Parser, parseString, parseStringPromise, processors, ValidationError } as object;
