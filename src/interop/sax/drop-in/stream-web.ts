export { EventEmitter as Stream } from '../../emitter-web.js';
