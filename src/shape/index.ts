export type { Infer, Shape, ShapeLike } from '../buffer/decoder.js';
export type { StandardSchema } from './definition.js';
export {
  bigint,
  boolean,
  bytes,
  checked,
  date,
  integer,
  lazy,
  list,
  number,
  type ObjectShapeOptions,
  object,
  optional,
  qname,
  string,
  subtree,
} from './shape.js';
