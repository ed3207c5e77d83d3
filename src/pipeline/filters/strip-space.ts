import { type Attributes, toAttributes } from '../../model/attributes.js';
import { isBlank } from '../../model/chars.js';
import type { InheritedAttributes } from '../../model/context/inherited.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import { inheritsPreservedSpace, preservesSpaceIn } from '../../model/context/space.js';
import { clip } from '../../model/error.js';
import type { QName } from '../../model/name.js';
import { warnOfUnknownOptions } from '../../model/options.js';
import { type Receiver, TextFlags } from '../../model/receiver.js';
import { passes } from '../../path/syntax.js';
import { oneOf, specError } from '../errors.js';
import type { ProxyReceiver } from '../proxy-receiver.js';
import { type NameTests, parseNameTests, type WrittenTest } from './name-tests.js';
import { type Piece, TextRunFilter } from './text-run-filter.js';

/** Which blank text goes: all, none, or what the DTD makes ignorable. */
export type StripMode = 'all' | 'none' | 'ignorable';

/** Options of `stripSpace`. */
export interface StripSpaceOptions {
  /** The elements that lose their blank text, as in `xsl:strip-space`. A bare name has no namespace. */
  strip?: NameTests;
  /** The elements that keep it, as in `xsl:preserve-space`. */
  preserve?: NameTests;
  /** Binds the prefixes that the name tests use. */
  namespaces?: Readonly<Record<string, string>>;
  /** For elements that no rule matches. It is `'none'` if `strip` or `preserve` is given, and else `'all'`. */
  mode?: StripMode;
}

/** Orders tests as XSLT's priorities do: `a` above `p:*` and `*:a`, and those above `*`. */
function priorityOf({ uri, local }: WrittenTest): number {
  return Number(uri !== undefined) + Number(local !== undefined);
}

/** Whether some name passes both tests, and neither outranks the other. */
function conflict(a: WrittenTest, b: WrittenTest): boolean {
  const agree = (part: 'uri' | 'local') => a[part] === undefined || b[part] === undefined || a[part] === b[part];
  return priorityOf(a) === priorityOf(b) && agree('uri') && agree('local');
}

class SpaceRules {
  /** Highest priority first. */
  readonly #rules: { test: WrittenTest; mode: StripMode }[];
  readonly #otherwise: StripMode;

  constructor({ strip, preserve, namespaces, mode }: StripSpaceOptions) {
    const stripped = parseNameTests(strip ?? [], namespaces);
    const preserved = parseNameTests(preserve ?? [], namespaces);
    for (const test of stripped) {
      const other = preserved.find((candidate) => conflict(test, candidate));
      if (other === undefined) continue;
      const reason = `The rules to strip "${clip(test.written)}" and to preserve "${clip(other.written)}" conflict`;
      throw specError('XTSE0270', reason);
    }
    this.#rules = [
      ...stripped.map((test) => ({ test, mode: 'all' as const })),
      ...preserved.map((test) => ({ test, mode: 'none' as const })),
    ].sort((a, b) => priorityOf(b.test) - priorityOf(a.test));
    const byDefault = (strip ?? preserve) === undefined ? 'all' : 'none';
    this.#otherwise = oneOf('mode', mode ?? byDefault, ['all', 'none', 'ignorable']);
  }

  modeOf(name: QName): StripMode {
    for (const { test, mode } of this.#rules) if (passes(test, name)) return mode;
    return this.#otherwise;
  }
}

interface OpenElement {
  readonly mode: StripMode;
  /** Whether `xml:space="preserve"` is in force. */
  readonly isPreserved: boolean;
  readonly inherited: InheritedAttributes | undefined;
}

class SpaceStripper extends TextRunFilter {
  override readonly usesAnnotations = true;
  readonly #rules: SpaceRules;
  readonly #open: OpenElement[] = [];
  /** Whether the current text node has content that is not held as text: bytes, or a skipped entity. */
  #hasOtherContent = false;

  constructor(next: Receiver, rules: SpaceRules) {
    super(next, rules);
    this.#rules = rules;
  }

  override startElement(name: QName, given: Attributes, scope: NamespaceScope): void {
    const attributes = toAttributes(given);
    const parent = this.#open.at(-1);
    const inherited = scope?.inherited;
    // What a mark inherited counts at its root, which may have been put inside another element.
    const outside = parent?.isPreserved || (inherited !== parent?.inherited && inheritsPreservedSpace(scope));
    const isPreserved = preservesSpaceIn(attributes, outside);
    const isKept = isPreserved || attributes.elementAnnotation?.simple === true;
    super.startElement(name, attributes, scope);
    this.#open.push({ mode: isKept ? 'none' : this.#rules.modeOf(name), isPreserved, inherited });
  }

  override endElement(name: QName): void {
    super.endElement(name);
    this.#open.pop();
  }

  override binary(bytes: Uint8Array, contentType?: string): void {
    if (bytes.length === 0) return;
    this.#otherContent(() => super.binary(bytes, contentType));
  }

  override skippedEntity(name: string): void {
    this.#otherContent(() => super.skippedEntity(name));
  }

  protected override endRun(): void {
    super.endRun();
    this.#hasOtherContent = false;
  }

  protected rewrite(run: readonly Piece[]): readonly Piece[] {
    const mode = this.#open.at(-1)?.mode ?? 'none';
    if (mode === 'none' || this.#hasOtherContent) return run;
    for (const { event, value, flags } of run) {
      if (event === 'text' && !(isBlank(value) && (mode === 'all' || flags & TextFlags.IGNORABLE))) return run;
    }
    return run.filter(({ event }) => event !== 'text');
  }

  /** Keeps the text on both sides of some content. */
  #otherContent(send: () => void): void {
    this.#hasOtherContent = true;
    this.endRun();
    send();
    this.#hasOtherContent = true;
  }
}

/**
 * Drops text nodes that are only white space, as `xsl:strip-space` and `xsl:preserve-space` do. It keeps them under
 * `xml:space="preserve"`, which a mark may have inherited, in simple-typed elements, and outside any element.
 */
export function stripSpace(next: Receiver, options: StripSpaceOptions | StripMode = {}): ProxyReceiver {
  warnOfUnknownOptions('stripSpace', options, { strip: true, preserve: true, namespaces: true, mode: true });
  return new SpaceStripper(next, new SpaceRules(typeof options === 'string' ? { mode: options } : options));
}
