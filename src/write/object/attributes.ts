import { trimSpace } from '../../model/chars.js';
import { type QName, XSI_NAMESPACE } from '../../model/name.js';
import { type Key, setOwn } from './object-keys.js';

/** What an attribute says, if it is `xsi:nil` with a boolean value. Any other value stays an ordinary attribute. */
export function nilOf({ uri, local }: QName, value: string): boolean | undefined {
  if (local !== 'nil' || uri !== XSI_NAMESPACE) return undefined;
  const word = trimSpace(value);
  return word === 'true' || word === '1' ? true : word === 'false' || word === '0' ? false : undefined;
}

/** Sets attributes under their local names, but under their names as written where a tag has several of one. */
export class LocalAttributes {
  readonly #mark: string;
  #target: object | undefined;
  /** For each key that a prefixed name took, that name's full key; `undefined` once it has made way. */
  readonly #holders = new Map<string, string | undefined>();

  constructor(mark: string) {
    this.#mark = mark;
  }

  set(target: Record<string, unknown>, key: Key, { prefix }: QName, value: string): void {
    const holders = this.#holders;
    if (target !== this.#target && holders.size > 0) holders.clear();
    this.#target = target;
    const holder = holders.get(key.text);
    if (holder !== undefined) {
      setOwn(target, holder, target[key.text]);
      delete target[key.text];
      holders.set(key.text, undefined);
    }
    const isShared = holders.has(key.text) || Object.hasOwn(target, key.text);
    if (prefix !== '' && isShared) {
      setOwn(target, this.#mark + key.written, value);
    } else {
      if (prefix !== '') holders.set(key.text, this.#mark + key.written);
      key.set(target, value);
    }
  }
}
