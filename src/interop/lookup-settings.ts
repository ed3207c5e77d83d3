import { type ParseOptions, Settings } from '../parse/options.js';

/** No XML can hold this character, so a drop-in may use it to mark a place in a value. */
export const MARK = '\0';

/** Stands in a value for a reference that is to be resolved after the parse. */
export function marked(name: string): string {
  return MARK + name + MARK;
}

export function resolveMarks(value: string, resolve: (name: string) => string): string {
  return value.includes(MARK) ? value.replace(/\0(.*?)\0/g, (_, name) => resolve(name)) : value;
}

/** Settings that ask a function for the text of undeclared entities. The text may have a `MARK`. */
export class LookupSettings extends Settings {
  readonly #lookUp: (name: string) => string | undefined;

  constructor(options: ParseOptions, lookUp: (name: string) => string | undefined) {
    super(options);
    this.#lookUp = lookUp;
  }

  override entity(name: string): string | undefined {
    return this.#lookUp(name);
  }
}
