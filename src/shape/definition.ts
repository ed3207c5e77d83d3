import type { ValueType } from './lexical.js';

/** The part of [Standard Schema](https://standardschema.dev) that `checked` uses. */
export interface StandardSchema<Output = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => Verdict<Output> | Promise<Verdict<Output>>;
  };
}

type Verdict<Output> = { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

export interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** What a shape says. */
export type Definition =
  | { readonly kind: 'value'; readonly path: string; readonly type: ValueType }
  | { readonly kind: 'subtree'; readonly path: string }
  | ObjectDefinition
  | { readonly kind: 'list'; readonly path: string; readonly inner: Definition }
  | { readonly kind: 'optional'; readonly inner: Definition }
  | { readonly kind: 'checked'; readonly inner: Definition; readonly schema: StandardSchema }
  | { readonly kind: 'lazy'; readonly resolve: () => Definition };

export interface ObjectDefinition {
  readonly kind: 'object';
  readonly path: string | undefined;
  readonly keys: readonly string[];
  readonly fields: readonly Definition[];
  readonly isStrict: boolean;
}

/** Asks a schema about a value. */
export function validate(schema: StandardSchema, value: unknown): Verdict<unknown> {
  const verdict = schema['~standard'].validate(value);
  if (!('then' in verdict)) return verdict;
  verdict.then(undefined, () => {});
  throw new TypeError('checked() needs a schema that answers at once, and this one is asynchronous');
}

/** A blank to copy for each value. The fields are its own, so even one named `__proto__` can then be assigned. */
export function blankOf({ keys }: ObjectDefinition): Record<string, unknown> {
  return Object.fromEntries(keys.map((key) => [key, undefined]));
}
