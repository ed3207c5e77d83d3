import { ENTITIES, EVENTS, parser, SAXParser } from './sax-parser.js';
import { createStream, SAXStream } from './sax-stream.js';

export type { BaseTag, QualifiedAttribute, QualifiedName, QualifiedTag, SAXOptions, Tag } from './types.js';
export { createStream, ENTITIES, EVENTS, parser, SAXParser, SAXStream };
// The build gives the default export the type of the whole module, so that it has the types too.
export default { createStream, ENTITIES, EVENTS, parser, SAXParser, SAXStream } as object;
