import type { DecodeSettings } from '../buffer/decoder.js';
import { compilePath, type Path } from '../path/compile.js';
import { Reach } from '../path/reach.js';
import { pathError, Uses } from '../path/syntax.js';
import type { Definition } from './definition.js';

/** A function that makes a new shape at each level has no end, and soon shows nothing new. */
const MAX_SURVEYED_LAZY = 200;

/** The paths of a shape, compiled with one set of bindings. */
export class ShapePaths {
  readsAncestors = false;
  readonly #settings: DecodeSettings;
  readonly #inStream: boolean;
  readonly #paths = new Map<string, Path>();
  /** The highest level at which each part has been surveyed, outside any list and inside one. */
  readonly #levels = [new Map<Definition, number>(), new Map<Definition, number>()];
  #lazyCount = 0;

  /** Throws at once for a wrong path, even one that no input would reach. */
  constructor(definition: Definition, { namespaces, variables, xmlns }: DecodeSettings, inStream: boolean) {
    this.#settings = { namespaces: { ...namespaces }, variables: { ...variables }, xmlns };
    this.#inStream = inStream;
    this.#survey(definition, 0, false);
  }

  get(text: string): Path {
    let path = this.#paths.get(text);
    if (path === undefined) {
      const { namespaces, variables, xmlns } = this.#settings;
      path = compilePath(text, namespaces, variables, xmlns);
      this.#paths.set(text, path);
    }
    return path;
  }

  /** Whether the paths mean the same with these settings. */
  areValidWith({ namespaces, xmlns = true }: DecodeSettings): boolean {
    if (this.#lazyCount > MAX_SURVEYED_LAZY) return false;
    for (const path of this.#paths.values()) {
      if (path.usesVariables || !path.isValidWith(namespaces ?? {}, xmlns)) return false;
    }
    return true;
  }

  #survey(definition: Definition, level: number, isInList: boolean): void {
    const levels = this.#levels[+isInList];
    if ((levels.get(definition) ?? Infinity) <= level) return;
    levels.set(definition, level);
    const { kind } = definition;
    if (kind === 'lazy') {
      if (++this.#lazyCount <= MAX_SURVEYED_LAZY) this.#survey(definition.resolve(), level, isInList);
    } else if (kind === 'optional' || kind === 'checked') {
      this.#survey(definition.inner, level, isInList);
    } else if (kind === 'value') {
      const path = this.get(definition.path);
      if (this.#inStream && !isInList && path.expression.uses & Uses.Place) {
        throw pathError(path.text, 0, 'a stream holds one record at a time, so a record has no position() or last()');
      }
      this.#follow(path, level, true);
    } else if (kind === 'subtree') {
      this.#follow(this.get(definition.path).ofElements(), level, true);
    } else {
      const { path } = definition;
      const below = path === undefined ? level : this.#follow(this.get(path).ofNodes(), level, false);
      if (kind === 'list') this.#survey(definition.inner, below, true);
      else for (const field of definition.fields) this.#survey(field, below, isInList);
    }
  }

  #follow(path: Path, level: number, readsValues: boolean): number {
    if (!this.#inStream) return level;
    const reach = new Reach();
    const below = reach.follow(path.expression, level);
    if (readsValues) reach.readValues(path.expression, below);
    if (reach.straysAt >= 0) {
      const reason =
        'a stream holds one record at a time, and outside it a field can read only attributes of its ancestors';
      throw pathError(path.text, reach.straysAt, reason);
    }
    this.readsAncestors ||= reach.leavesAt >= 0 || reach.readsLanguage;
    return below;
  }
}
