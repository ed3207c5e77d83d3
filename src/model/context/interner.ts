import { Base, InheritedAttributes } from './inherited.js';
import type { Layer } from './layer.js';
import { NamespaceScope } from './scope.js';

/** V8 hashes a longer string by its length alone. */
const MAX_KEY_LENGTH = 16_000;

/** Gives one chain for all that are equal link by link, and looks at each link once. */
class Chains<Link extends { readonly parent: Link | undefined }> {
  readonly #textOf: (link: Link) => string;
  readonly #relink: (link: Link, parent: Link | undefined) => Link;
  readonly #known = new Map<Link, number>();
  /** By the number of what comes before, and a piece of text. */
  readonly #numbers = new Map<string, number>();
  readonly #links: Link[] = [];

  constructor(textOf: (link: Link) => string, relink: (link: Link, parent: Link | undefined) => Link) {
    this.#textOf = textOf;
    this.#relink = relink;
  }

  at(number: number): Link | undefined {
    return number < 0 ? undefined : this.#links[number];
  }

  /** Equal chains have the same number, and no chain has -1. */
  numberOf(innermost: Link | undefined): number {
    const chain: Link[] = [];
    let known = innermost;
    for (; known !== undefined && !this.#known.has(known); known = known.parent) chain.push(known);
    let number = known === undefined ? -1 : (this.#known.get(known) as number);
    for (const link of chain.reverse()) {
      const parent = this.at(number);
      const text = this.#textOf(link);
      for (let at = 0; at <= text.length; at += MAX_KEY_LENGTH) {
        const key = `${number} ${text.slice(at, at + MAX_KEY_LENGTH)}`;
        number = this.#numbers.get(key) ?? this.#numbers.size;
        this.#numbers.set(key, number);
      }
      this.#links[number] ??= this.#relink(link, parent);
      this.#known.set(link, number);
    }
    return number;
  }
}

function chainsOfLayers(): Chains<Layer> {
  return new Chains(
    ({ own }) => own.join('\0'),
    (layer, parent) => layer.onto(parent),
  );
}

/** Interns the contexts of one forest by value. Those that differ still share what they have in common. */
export class ContextInterner {
  readonly #bindings = chainsOfLayers();
  readonly #attributes = chainsOfLayers();
  readonly #bases = new Chains<Base>(
    ({ written }) => written,
    (base, parent) => (parent === base.parent ? base : new Base(base.written, parent)),
  );
  readonly #contexts = new Map<string, NamespaceScope>();

  constructor() {
    this.#contexts.set(this.#numbersOf(NamespaceScope.EMPTY).join(), NamespaceScope.EMPTY);
  }

  intern(scope: NamespaceScope): NamespaceScope {
    if (scope === NamespaceScope.EMPTY) return scope;
    const numbers = this.#numbersOf(scope);
    const key = numbers.join();
    let context = this.#contexts.get(key);
    if (context === undefined) {
      const [bindings, attributes, bases] = numbers;
      const inherited =
        scope.inherited === InheritedAttributes.NONE
          ? scope.inherited
          : new InheritedAttributes(this.#attributes.at(attributes) as Layer, this.#bases.at(bases));
      context = NamespaceScope.of(this.#bindings.at(bindings) as Layer, inherited);
      this.#contexts.set(key, context);
    }
    return context;
  }

  #numbersOf({ layer, inherited }: NamespaceScope): number[] {
    return [
      this.#bindings.numberOf(layer),
      this.#attributes.numberOf(inherited.layer),
      this.#bases.numberOf(inherited.bases),
    ];
  }
}
