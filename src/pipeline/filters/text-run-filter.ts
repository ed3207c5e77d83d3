import { TextJoiner } from '../../events/text-joiner.js';
import type { Attributes } from '../../model/attributes.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import type { Doctype } from '../../model/doctype.js';
import type { QName } from '../../model/name.js';
import { type DocumentInfo, type Item, type Locator, type Receiver, TextFlags } from '../../model/receiver.js';
import { runAll } from '../errors.js';
import { HeldLocation, type Place } from '../held-location.js';
import { flatten, isLoneNode } from '../items.js';
import { ProxyReceiver } from '../proxy-receiver.js';

/** One event of a run of text. For the edge of an entity, `value` is its name. */
export interface Piece {
  readonly event: 'text' | 'startEntity' | 'endEntity';
  readonly value: string;
  readonly flags: number;
  readonly place: Place;
}

/** The flags that say how text is written. Text may be joined only if it agrees in them. */
const MANNER = TextFlags.CDATA | TextFlags.DISABLE_ESCAPING;

/** The text of a run in as few events as its flags allow. Unless it `keepsEdges`, entities go and sections join. */
export function joinText(run: readonly Piece[], keepsEdges = false): readonly Piece[] {
  if (run.length === 1 && run[0].event === 'text') return run;
  const joined: Piece[] = [];
  const joiner = new TextJoiner<Place>({ agreeIn: MANNER, keepsSections: keepsEdges }, (value, flags, place) =>
    joined.push({ event: 'text', value, flags, place }),
  );
  for (const piece of run) {
    if (piece.event === 'text') {
      joiner.add(piece.value, piece.flags, piece.place);
    } else if (keepsEdges) {
      joiner.flush();
      joined.push(piece);
    }
  }
  joiner.flush();
  return joined;
}

function send({ event, value, flags }: Piece, next: Receiver): void {
  if (event === 'text') next.text?.(value, flags);
  else next[event]?.(value);
}

/** A filter that judges what XPath calls a text node: all the text between two pieces of markup, as one. */
export abstract class TextRunFilter extends ProxyReceiver {
  readonly #location = new HeldLocation();
  #run: Piece[] | undefined = undefined;
  /** How many elements and documents are open. */
  #depth = 0;

  /** What to send on in place of a run. */
  protected abstract rewrite(run: readonly Piece[]): readonly Piece[];

  /** Whether more events are sure to come. A fragment's replay may end with text, and then nothing would release it. */
  protected get canHold(): boolean {
    return this.#depth > 0;
  }

  override setLocator(locator: Locator): void {
    this.relocate(locator, this.#location.follow(locator));
  }

  override startDocument(info?: DocumentInfo): void {
    this.endRun();
    this.#depth++;
    super.startDocument(info);
  }

  override doctype(doctype: Doctype): void {
    this.endRun();
    super.doctype(doctype);
  }

  override startElement(name: QName, attributes: Attributes, scope: NamespaceScope): void {
    this.endRun();
    this.#depth++;
    super.startElement(name, attributes, scope);
  }

  override endElement(name: QName): void {
    this.endRun();
    this.#depth--;
    super.endElement(name);
  }

  override text(value: string, flags = 0): void {
    this.#add('text', value, flags);
  }

  override comment(value: string): void {
    this.endRun();
    super.comment(value);
  }

  override processingInstruction(target: string, data?: string): void {
    this.endRun();
    super.processingInstruction(target, data);
  }

  override startEntity(name: string): void {
    this.#add('startEntity', name, 0);
  }

  override endEntity(name: string): void {
    this.#add('endEntity', name, 0);
  }

  override skippedEntity(name: string): void {
    this.endRun();
    super.skippedEntity(name);
  }

  override append(item: Item): void {
    for (const member of flatten(item)) {
      // A lone node goes past this filter, and must not overtake the text before it.
      if (isLoneNode(member)) this.endRun();
      this.decompose(member, this);
    }
  }

  override endDocument(): void {
    this.endRun();
    this.#depth--;
    super.endDocument();
  }

  override close(): void {
    runAll([() => this.endRun(), () => super.close()]);
  }

  /** Sends on the text that is held. */
  protected endRun(): void {
    const run = this.#run;
    if (run === undefined) return;
    this.#run = undefined;
    const { next } = this;
    for (const piece of this.rewrite(run)) {
      if (this.#location.shows(piece.place)) send(piece, next);
      else this.#location.at(piece.place, () => send(piece, next));
    }
  }

  #add(event: Piece['event'], value: string, flags: number): void {
    this.partAtomicValues();
    const piece = { event, value, flags, place: this.#location.now() };
    if (this.#run === undefined) this.#run = [piece];
    else this.#run.push(piece);
    if (!this.canHold) this.endRun();
  }
}
