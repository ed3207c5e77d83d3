/// <reference types="node" preserve="true" />
export { EventEmitter } from 'node:events';
