import type { AttributesInit } from '../model/attributes.js';
import { asBytes, toBase64 } from '../model/bytes.js';
import { checkChars, type XmlVersion } from '../model/chars.js';
import { NamespaceScope } from '../model/context/scope.js';
import type { Doctype } from '../model/doctype.js';
import { clip, pathOf, XmlError } from '../model/error.js';
import type { QName } from '../model/name.js';
import { type DocumentInfo, type Receiver, sendSkippedEntity } from '../model/receiver.js';
import {
  checkComment,
  checkDoctype,
  checkDocumentInfo,
  checkEndTag,
  checkEntityName,
  checkInstruction,
  checkTagNames,
  checkTagValues,
  unclosedError,
} from './checks.js';
import { resolveWrittenTag } from './tag-resolver.js';

const enum Stage {
  Fresh,
  /** After `startDocument`, while a doctype may still come. */
  Prolog,
  Document,
  Fragment,
  Ended,
}

/** What a checker asks beyond that the events can be written as XML, and what it allows. */
export interface CheckPolicy {
  /** The edges of entities must nest with elements, and a document must have its `endDocument`. */
  readonly isExact?: boolean;
  /** Any number of documents may stand beside other content. */
  readonly isSequence?: boolean;
}

/** Takes events from anyone, refuses those that cannot be XML, and hands on the rest. A refused event changes nothing. */
export class EventChecker implements Receiver {
  readonly #next: Receiver;
  readonly #open: QName[] = [];
  /** For each open element, the namespaces known to be in force. Names that come as strings are resolved in it. */
  readonly #scopes: NamespaceScope[] = [];
  /** The last inherited scope that was checked, since the trees of a forest mostly share one. */
  #soundContext: NamespaceScope | undefined;
  readonly #policy: CheckPolicy;
  /** The open entities, if the policy asks, each with how many elements were open at its start. */
  readonly #entities: { name: string; depth: number }[] = [];
  #stage = Stage.Fresh;
  #version: XmlVersion;

  /** @internal */
  constructor(next: Receiver, version: XmlVersion = '1.0', policy: CheckPolicy = {}) {
    this.#policy = policy;
    this.#next = next;
    this.#version = version;
  }

  startDocument(info: DocumentInfo = {}): void {
    if (this.#stage !== Stage.Fresh && !this.isBetweenItems) {
      throw this.#misplaced(
        'startDocument must be the first event; to add a document, replay it with { fragment: true }',
      );
    }
    checkDocumentInfo(info);
    if (info.version === '1.1') this.#version = '1.1';
    this.#stage = Stage.Prolog;
    this.#next.startDocument?.(info);
  }

  doctype(doctype: Doctype): void {
    if (this.#stage !== Stage.Prolog) {
      throw this.#misplaced('A doctype may come only once, after startDocument and before the root element');
    }
    checkDoctype(doctype, this.#version);
    this.#stage = Stage.Document;
    this.#next.doctype?.(doctype);
  }

  /**
   * Starts an element, and adds any namespace declaration that it lacks. Names given as strings, the keys of a record
   * of attributes among them, mean what they would in XML: `startElement('p:a', { 'xmlns:p': uri, 'p:id': '1' })`.
   */
  startElement(name: QName | string, attributes?: AttributesInit, scope?: NamespaceScope): void {
    this.#checkNotEnded();
    const outer = this.#scopes.at(-1) ?? NamespaceScope.EMPTY;
    const { name: element, attributes: view, given, scope: known } = resolveWrittenTag(name, attributes, scope, outer);
    checkTagNames(element, view, this.#version);
    checkTagValues(element, view, this.#version);
    if (given !== undefined) this.#checkScope(given, outer);
    this.#next.startElement?.(element, view, given as NamespaceScope);
    this.#content();
    if (this.#stage === Stage.Prolog) this.#stage = Stage.Document;
    this.#open.push(element);
    this.#scopes.push(known);
  }

  /** Ends the innermost element. If a name is given, it must be that element's. */
  endElement(name?: QName | string): void {
    const open = this.#open.at(-1);
    this.#checkNoEntityIsOpen();
    checkEndTag(open, name);
    this.#open.pop();
    this.#scopes.pop();
    this.#next.endElement?.(open);
  }

  text(value: string, flags = 0): void {
    checkChars(value, this.#version, 'Text');
    this.#content();
    this.#next.text?.(value, flags);
  }

  /** Content as bytes. Whoever does not ask for bytes sees base64 text. */
  binary(bytes: Uint8Array, contentType = 'application/octet-stream'): void {
    const view = asBytes(bytes);
    if (view === undefined) throw new TypeError('Binary content must be a Uint8Array');
    checkChars(contentType, '1.0', 'A content type');
    this.#content();
    if (this.#next.binary !== undefined) this.#next.binary(new Uint8Array(view), contentType);
    else this.#next.text?.(toBase64(view), 0);
  }

  comment(value: string): void {
    checkComment(value, this.#version);
    this.#content();
    this.#next.comment?.(value);
  }

  processingInstruction(target: string, data = ''): void {
    checkInstruction(target, data, this.#version);
    this.#content();
    this.#next.processingInstruction?.(target, data);
  }

  startEntity(name: string): void {
    this.#entity(name);
    if (this.#policy.isExact) this.#entities.push({ name, depth: this.#open.length });
    this.#next.startEntity?.(name);
  }

  endEntity(name: string): void {
    this.#entity(name);
    if (this.#policy.isExact && this.#innermostEntity !== name) {
      throw this.#misplaced(`The entity "${clip(name)}" ends where it did not start`);
    }
    this.#entities.pop();
    this.#next.endEntity?.(name);
  }

  skippedEntity(name: string): void {
    this.#entity(name);
    sendSkippedEntity(this.#next, name);
  }

  endDocument(): void {
    if (!this.#isInDocument) throw this.#misplaced('endDocument came with no document open');
    this.#checkNoEntityIsOpen();
    if (this.#open.length > 0) throw unclosedError(this.#open);
    this.#stage = this.#policy.isSequence ? Stage.Fresh : Stage.Ended;
    this.#next.endDocument?.();
  }

  /** @internal Accepts no more events. Throws if an element is still open. */
  end(): void {
    if (this.#open.length > 0) throw unclosedError(this.#open);
    this.#checkNoEntityIsOpen();
    if (this.#policy.isExact && this.#isInDocument) throw this.#misplaced('close came before endDocument');
    this.#stage = Stage.Ended;
  }

  /** @internal */
  protected allowVersion(version: XmlVersion | undefined): void {
    if (version === '1.1') this.#version = version;
  }

  /** @internal Whether the events are a sequence, and are outside any of its items. */
  get isBetweenItems(): boolean {
    return this.#policy.isSequence === true && !this.#isInDocument && this.#open.length + this.#entities.length === 0;
  }

  /** @internal */
  protected get openScopes(): readonly NamespaceScope[] {
    return this.#scopes;
  }

  get #isInDocument(): boolean {
    return this.#stage === Stage.Prolog || this.#stage === Stage.Document;
  }

  /** The entity that is open, unless an element has started in it and not ended. */
  get #innermostEntity(): string | undefined {
    const entity = this.#entities.at(-1);
    return entity?.depth === this.#open.length ? entity.name : undefined;
  }

  #checkNoEntityIsOpen(): void {
    const name = this.#entities.length === 0 ? undefined : this.#innermostEntity;
    if (name !== undefined) throw this.#misplaced(`The entity "${clip(name)}" was never ended`);
  }

  #checkNotEnded(): void {
    if (this.#stage === Stage.Ended) throw this.#misplaced('An event came after the end');
  }

  #content(): void {
    this.#checkNotEnded();
    if (this.#stage === Stage.Fresh) this.#stage = Stage.Fragment;
  }

  #entity(name: string): void {
    checkEntityName(name);
    this.#content();
  }

  /** A scope may have come from XML 1.1, and then hold a namespace that XML 1.0 cannot. */
  #checkScope(scope: NamespaceScope, outer: NamespaceScope): void {
    const isKnown = scope.outer === outer.inner || scope.outer === this.#soundContext;
    for (const { uri } of isKnown ? scope.own : scope.all()) checkChars(uri, this.#version, 'A namespace');
    if (!isKnown) this.#soundContext = scope.outer;
  }

  #misplaced(reason: string): XmlError {
    return new XmlError('misplaced-event', reason, { element: this.#open.at(-1), path: pathOf(this.#open) });
  }
}
