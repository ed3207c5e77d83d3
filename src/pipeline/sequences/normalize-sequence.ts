import { checkEndTag, unclosedError } from '../../events/checks.js';
import type { Attributes } from '../../model/attributes.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import type { QName } from '../../model/name.js';
import { warnOfUnknownOptions } from '../../model/options.js';
import { type DocumentInfo, type Item, type Locator, type Receiver, TextFlags } from '../../model/receiver.js';
import { misplaced, runAll } from '../errors.js';
import { joinText, type Piece, TextRunFilter } from '../filters/text-run-filter.js';
import { flatten, isAtomic, isLoneNode, loneNodeError } from '../items.js';
import type { ProxyReceiver } from '../proxy-receiver.js';

/** Options of `normalizeSequence`. */
export interface NormalizeSequenceOptions {
  /** Text to put between any two items. Without it, only adjacent atomic values are parted, by one space. */
  itemSeparator?: string | null;
  /** What to do once the destination is closed. */
  onClose?: (() => void) | readonly (() => void)[];
}

/** The filter that `normalizeSequence` makes. */
export interface SequenceNormalizer extends ProxyReceiver {
  /** Adds actions to run once, in order, after the destination is closed, even if closing it fails. */
  onClose(...actions: (() => void)[]): void;
}

class Normalizer extends TextRunFilter implements SequenceNormalizer {
  readonly #separator: string | undefined;
  readonly #actions: (() => void)[] = [];
  readonly #open: QName[] = [];
  /** How many documents and appended items are open. All that is inside one belongs to one item. */
  #enclosing = 0;
  /** What the first source said of itself. */
  #info: DocumentInfo | undefined;
  #hasItem = false;
  #hasBegun = false;
  #isClosed = false;

  constructor(next: Receiver, options: NormalizeSequenceOptions) {
    super(next, options);
    this.#separator = options.itemSeparator ?? undefined;
    if (typeof (this.#separator ?? '') !== 'string') throw new TypeError('itemSeparator must be a string');
    this.onClose(...[options.onClose ?? []].flat());
  }

  protected override get canHold(): boolean {
    return true;
  }

  onClose(...actions: (() => void)[]): void {
    if (actions.some((action) => typeof action !== 'function')) throw new TypeError('onClose takes functions');
    this.#checkNotClosed();
    this.#actions.push(...actions);
  }

  override setLocator(locator: Locator): void {
    this.#learn(locator);
    super.setLocator(locator);
  }

  override startDocument(info: DocumentInfo = {}): void {
    this.#learn(info);
    this.#startNode();
    this.#enclosing++;
  }

  /** A document is replaced by its children, and a doctype is none of them. */
  override doctype(): void {}

  override startElement(name: QName, attributes: Attributes, scope: NamespaceScope): void {
    this.#startMarkup();
    super.startElement(name, attributes, scope);
    this.#open.push(name);
  }

  override endElement(name?: QName): void {
    const open = this.#open.at(-1);
    checkEndTag(open, typeof open === 'string' ? undefined : name);
    this.#open.pop();
    super.endElement(open);
  }

  override text(value: string, flags = 0): void {
    this.#startNode();
    if (value !== '' || flags & TextFlags.CDATA) super.text(value, flags);
  }

  override comment(value: string): void {
    this.#startMarkup();
    super.comment(value);
  }

  override processingInstruction(target: string, data?: string): void {
    this.#startMarkup();
    super.processingInstruction(target, data);
  }

  override skippedEntity(name: string): void {
    this.#startMarkup();
    super.skippedEntity(name);
  }

  override append(item: Item): void {
    const members = flatten(item, this.#isAtTop ? 'SENR0001' : 'XTDE0450');
    const lone = members.find(isLoneNode);
    if (lone !== undefined) throw loneNodeError(lone);
    for (const member of members) {
      this.#checkNotClosed();
      // Starting a node would part this value from the last, and so lose the space between them.
      if (!isAtomic(member) || (this.#isAtTop && this.#separator !== undefined)) this.#startNode();
      this.#enclosing++;
      try {
        this.decompose(member, this);
      } finally {
        this.#enclosing--;
      }
    }
  }

  override endDocument(): void {
    if (this.#enclosing === 0) throw misplaced('endDocument came with no document open');
    this.partAtomicValues();
    this.#enclosing--;
  }

  override close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    const isWhole = this.#open.length === 0;
    runAll([() => isWhole && this.#finish(), () => this.next.close?.(), ...this.#actions.splice(0)]);
    if (!isWhole) throw unclosedError(this.#open);
  }

  protected override rewrite(run: readonly Piece[]): readonly Piece[] {
    return joinText(run);
  }

  get #isAtTop(): boolean {
    return this.#enclosing === 0 && this.#open.length === 0;
  }

  #learn({ version, systemId }: DocumentInfo | Locator): void {
    if (version === undefined && systemId === undefined) return;
    // One XML 1.1 source before the first markup makes the whole XML 1.1, which can hold all that 1.0 can.
    const first = this.#info ?? { version, systemId };
    this.#info = version === '1.1' ? { ...first, version } : first;
  }

  #checkNotClosed(): void {
    if (this.#isClosed) throw misplaced('The sequence has been closed');
  }

  /** Writes the separator, if this node begins an item that is not the first. */
  #startNode(): void {
    this.#checkNotClosed();
    this.partAtomicValues();
    if (!this.#isAtTop) return;
    if (this.#hasItem && this.#separator) super.text(this.#separator, 0);
    this.#hasItem = true;
  }

  #startMarkup(): void {
    this.#startNode();
    this.#begin();
  }

  /** The document starts as late as it can, so that it can tell the version and system id of its content. */
  #begin(): void {
    if (this.#hasBegun) return;
    this.#hasBegun = true;
    this.next.startDocument?.(this.#info ?? {});
  }

  #finish(): void {
    this.#begin();
    super.endDocument();
  }
}

/**
 * Sequence normalization, as in XSLT and XQuery Serialization 3.1: any events and items go in, and one document with
 * merged text comes out. It ends at `close`. A lone attribute or namespace is refused with `SENR0001`.
 */
export function normalizeSequence(next: Receiver, options: NormalizeSequenceOptions = {}): SequenceNormalizer {
  warnOfUnknownOptions('normalizeSequence', options, { itemSeparator: true, onClose: true });
  return new Normalizer(next, options);
}
