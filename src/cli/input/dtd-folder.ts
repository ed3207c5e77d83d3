import { readFileSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { resolveUri } from '../../model/context/uri.js';
import { clip } from '../../model/error.js';
import type { EntityRequest } from '../../parse/options.js';
import { attempt, Exit, Failure } from '../failure.js';

/** No real DTD lies deeper, and a hostile identifier must not cost a look-up for each of a million segments. */
const MAX_SEGMENTS = 16;

/** The names along an identifier, with nothing left that could climb. */
function segmentsOf({ systemId, baseUri }: EntityRequest): string[] {
  const path = percentDecode(resolveUri(systemId, baseUri).replace(/[?#].*/s, ''));
  const segments = path.split(/[/\\]/).filter((segment) => !['', '.', '..'].includes(segment));
  return segments.slice(-MAX_SEGMENTS);
}

/** Where a path leads once links are followed, if that is a plain file. */
function realFile(path: string): string | undefined {
  try {
    const real = realpathSync(path);
    return statSync(real).isFile() ? real : undefined;
  } catch {
    return undefined;
  }
}

function isInside(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route.split(sep)[0] !== '..' && !isAbsolute(route);
}

/**
 * A `resolveEntity` that reads files under one folder and nothing else. It takes the longest end of an identifier that
 * names a file there, so `http://example.org/dtd/book.dtd` finds `dtd/book.dtd` or `book.dtd`.
 */
export function folderResolver(
  folder: string,
  onSkip: (message: string) => void,
): (request: EntityRequest) => Uint8Array | undefined {
  const root = attempt(`read ${folder}`, () => realpathSync(folder));
  if (!statSync(root).isDirectory())
    throw new Failure(Exit.BadUsage, `--dtd-dir needs a folder, and ${folder} is not one`);
  return (request) => {
    for (const segments = segmentsOf(request); segments.length > 0; segments.shift()) {
      const file = realFile(join(root, ...segments));
      if (file === undefined) continue;
      const shown = join(folder, ...segments);
      if (isInside(root, file)) return attempt(`read ${shown}`, () => readFileSync(file));
      onSkip(`${shown} is not read, because it links to a file outside ${folder}`);
      return undefined;
    }
    onSkip(`${clip(request.systemId, 200)} is not read, because it is not in ${folder}`);
    return undefined;
  };
}
