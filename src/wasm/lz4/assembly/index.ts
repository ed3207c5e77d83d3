export { compress } from './compress';
export { expand } from './expand';
