import { NC_NAME } from '../../model/chars.js';
import { clip } from '../../model/error.js';
import { XML_NAMESPACE } from '../../model/name.js';
import type { NameTest } from '../../path/syntax.js';
import { specError } from '../errors.js';

/** Name tests as XSLT has them, in a list or parted by white space: `*`, `a`, `p:a`, `p:*`, `*:a` and `Q{uri}a`. */
export type NameTests = string | readonly string[];

/** A name test, and how it was written. */
export interface WrittenTest extends NameTest {
  readonly written: string;
}

const NAME_TEST = new RegExp(`^(?:Q\\{([^{}]*)\\}|(${NC_NAME}|\\*):)?(${NC_NAME}|\\*)$`, 'u');

function resolve(prefix: string, namespaces: Readonly<Record<string, string>>, written: string): string {
  const uri = prefix === 'xml' ? XML_NAMESPACE : Object.hasOwn(namespaces, prefix) ? namespaces[prefix] : '';
  if (typeof uri === 'string' && uri !== '') return uri;
  throw specError('XTSE0280', `The prefix of the name test "${clip(written)}" is not bound; bind it in namespaces`);
}

function parseTest(written: string, namespaces: Readonly<Record<string, string>>): WrittenTest {
  const match = NAME_TEST.exec(written);
  if (match === null || written === '*:*') {
    throw specError('XTSE0020', `"${clip(written)}" is not a name test such as *, a, p:a, p:*, *:a or Q{uri}a`);
  }
  const [, braced, prefix = '', name] = match;
  const local = name === '*' ? undefined : name;
  if (prefix === '*' || written === '*') return { uri: undefined, local, prefix: '', written };
  return { uri: braced ?? (prefix === '' ? '' : resolve(prefix, namespaces, written)), local, prefix, written };
}

/** Unlike in a path, a bare name has no namespace here. */
export function parseNameTests(tests: NameTests, namespaces: Readonly<Record<string, string>> = {}): WrittenTest[] {
  return [tests].flat().flatMap((list) => {
    if (typeof list !== 'string') throw new TypeError(`A name test must be a string, not ${typeof list}`);
    return (list.match(/[^ \t\r\n]+/g) ?? []).map((written) => parseTest(written, namespaces));
  });
}
