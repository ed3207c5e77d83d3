// References are resolved as RFC 3986 says. `URL` cannot serve, because here the base may be relative too.

const URI_PARTS = /^([A-Za-z][A-Za-z0-9+.-]*:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?$/s;

/** The segments of a path up to a slash, with no dot segments but leading `..`. */
interface Folder {
  readonly parent: Folder | undefined;
  readonly name: string;
  readonly path: string;
}

const ROOT: Folder = { parent: undefined, name: '', path: '/' };
const HERE: Folder = { parent: undefined, name: '', path: '' };

/** The folder that a path leads to from `start`. Its last segment is a file, and is left out. */
function folderOf(path: string, start: Folder): Folder {
  const isAbsolute = path.startsWith('/');
  let folder = isAbsolute ? ROOT : start;
  for (const name of path.split('/').slice(isAbsolute ? 1 : 0, -1)) {
    if (name === '.' || (name === '..' && folder === ROOT)) continue;
    if (name === '..' && folder.parent !== undefined && folder.name !== '..') folder = folder.parent;
    else folder = { parent: folder, name, path: `${folder.path}${name}/` };
  }
  return folder;
}

/** A URI reference that shares its folders with its base, so that resolving costs only the length of the reference. */
export class Uri {
  readonly #scheme: string;
  readonly #authority: string;
  readonly #path: string;
  readonly #query: string;
  readonly #hash: string;
  #folder: Folder | undefined;

  constructor(reference: string, base?: Uri) {
    const [, scheme, authority, path, query, hash = ''] = URI_PARTS.exec(reference) as RegExpExecArray;
    const outer = scheme === undefined && authority === undefined ? base : undefined;
    this.#scheme = scheme ?? (base === undefined ? '' : base.#scheme);
    this.#authority = outer === undefined ? (authority ?? '') : outer.#authority;
    this.#query = query ?? (outer !== undefined && path === '' ? outer.#query : '');
    this.#hash = hash;
    if (outer === undefined) {
      this.#path = path;
      return;
    }
    outer.#folder ??= folderOf(outer.#path, outer.#authority === '' ? HERE : ROOT);
    const file = path.slice(path.lastIndexOf('/') + 1);
    const isDots = file === '.' || file === '..';
    this.#folder = folderOf(isDots ? `${path}/` : path, outer.#folder);
    this.#path = path === '' ? outer.#path : this.#folder.path + (isDots ? '' : file);
  }

  toString(): string {
    return this.#scheme + this.#authority + this.#path + this.#query + this.#hash;
  }
}

/** A reference made absolute, or as nearly so as its base is. */
export function resolveUri(reference: string, base: string | undefined): string {
  return base === undefined ? reference : new Uri(reference, new Uri(base)).toString();
}
