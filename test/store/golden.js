import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/needs.js';

/** The files that make-golden.mjs made. */
export const GOLDEN_NAMES = ['document', 'mark', 'forest', 'long'];

export function readGolden(name, version = 1) {
  return new Uint8Array(readFileSync(join(ROOT, 'fixtures', 'stored', `${name}-v${version}.xbuf`)));
}
