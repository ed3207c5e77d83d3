export { narrow } from './narrow';
export { widen } from './widen';
