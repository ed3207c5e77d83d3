import { PROGRAMS } from '../native/programs.mjs';
import { CONTENDERS } from './index.mjs';

export function labelOf(id) {
  return (CONTENDERS[id] ?? PROGRAMS[id]).label;
}

export function isOurs(id) {
  return (CONTENDERS[id] ?? PROGRAMS[id])?.isOurs === true;
}
