/// <reference types="node" preserve="true" />
export { type Duplex, type Readable, Stream } from 'node:stream';
