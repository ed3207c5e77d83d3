import { NO_ATTRIBUTES } from '../model/attributes.js';
import type { QName } from '../model/name.js';
import { Pieces } from '../parse/grammar/pieces.js';
import type { Settings } from '../parse/options.js';
import type { Path } from '../path/compile.js';
import { EnclosingElement, Finder, Wanted } from '../path/finder.js';
import { Cursor } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';
import { Feed } from './feed.js';
import type { Landmark, Ruler } from './places/ruler.js';
import type { Chunk, Tape } from './places/tape.js';
import type { TokenLog } from './places/token-log.js';
import { type Counts, Trail, tagOf } from './places/trail.js';
import { type Prolog, type Spending, StreamParser } from './stream-parser.js';

/** An element that a predicate has ruled out is held this long, in case it proves broken. */
const MAX_SUSPECT_LENGTH = 1 << 20;

/** What a pass is for. */
export interface Plan {
  readonly path: Path;
  readonly wanted: Wanted;
  readonly settings: Settings;
  /** Whether the finder keeps ancestors. */
  readonly ancestors?: boolean;
  /** Whether the places of matches are wanted. */
  readonly places?: boolean;
  /** Whether checkpoints are. */
  readonly checkpoints?: boolean;
  readonly concatenated?: boolean;
  /** Whether it goes on after a broken record. */
  readonly mends?: boolean;
}

/** All that a pass needs to begin between two tokens. It is plain JSON. */
export interface Checkpoint extends Landmark, Prolog {
  /** The open start tags. */
  readonly tags: string;
  /** For the top and for each open element, what positional predicates had counted among its children. */
  readonly counts: readonly Counts[];
  readonly spending: Spending;
}

/** An open element that may be a record. */
export interface Suspect {
  readonly index: number;
  /** How many elements are around it. */
  readonly depth: number;
  readonly name: QName;
  /** Absent if the fault is in its start tag. */
  readonly element?: EnclosingElement;
}

function emptyTagOf({ name, element }: Suspect): string {
  if (element !== undefined) return `${tagOf(name, element.scope.own, element.attributes)}/>`;
  if (name.uri === '' && name.prefix !== '') return '<_/>';
  return `${tagOf(name, name.uri === '' ? [] : [name], NO_ATTRIBUTES)}/>`;
}

/** One parser's part of a pass: up to the next document, a broken record or the end. It knows where its matches are. */
export class Stretch {
  readonly feed: Feed;
  readonly parser: StreamParser;
  readonly finder: Finder;
  /** The offset of the first unit that the parser has not been given. */
  fed: number;
  isFinal = false;
  readonly #plan: Plan;
  readonly #tape: Tape;
  readonly #start: number;
  readonly #trail: Trail | undefined = undefined;
  #ruler: Ruler | undefined = undefined;
  /** Whether matches may still be tags that primed the parser. */
  #isPriming: boolean;
  #firstBlock = 0;
  #overgrownAt = -1;
  /** The depth of the last match. */
  #depth = 0;
  /** The start tag of the last match. */
  #matched: Range | undefined = undefined;
  /** The last extent that was measured, as indexes and as offsets. */
  #endIndex = -1;
  #extent: [start: number, end: number] = [0, 0];
  /** The store's size when the finder was first seen to wait at its present start tag, and where that tag is. */
  #heldSince = 0;
  #heldBlock = -1;
  #heldOffset = -1;

  constructor(plan: Plan, settings: Settings, tape: Tape, start: number, counts: readonly Counts[] = []) {
    const isResumable = plan.checkpoints === true || plan.mends === true || counts.length > 0;
    this.#plan = plan;
    this.#tape = tape;
    this.#start = start;
    this.#isPriming = counts.length > 0;
    this.fed = start;
    this.parser = new StreamParser(settings);
    this.feed = new Feed(settings, this.parser);
    this.parser.mayYield = plan.concatenated === true;
    if (plan.places || plan.checkpoints || plan.mends) this.parser.keepLog();
    this.finder = new Finder(plan.path, !settings.fragment, plan.wanted, isResumable || plan.ancestors);
    if (!isResumable) return;
    this.#trail = new Trail(this.finder.matcher, plan.checkpoints === true && plan.path.readsContent, counts);
    this.finder.watcher = this.#trail;
  }

  get ruler(): Ruler {
    this.#ruler ??= this.parser.ruler(this.#tape);
    return this.#ruler;
  }

  get #log(): TokenLog {
    return this.parser.log as TokenLog;
  }

  /** Begins at a checkpoint. `earlier` is a parser that has read its doctype. */
  resume(checkpoint: Checkpoint, earlier: StreamParser | undefined): void {
    const { parser } = this;
    parser.startAt(checkpoint, checkpoint.spending);
    parser.prime(checkpoint, checkpoint.tags, checkpoint, earlier);
    parser.encoder.seal();
    this.#firstBlock = parser.encoder.block.serial;
  }

  /** Parses a chunk, or with none goes on after a pause. */
  write(chunk?: Chunk, isFinal = false): void {
    this.fed += chunk?.length ?? 0;
    this.isFinal ||= isFinal;
    this.parser.pieces = this.finder.isWaiting ? Pieces.None : Pieces.All;
    this.feed.write(chunk, isFinal);
  }

  /** Moves the cursor to the next match, if that has been written. */
  find(): boolean {
    const { cursor } = this.feed;
    if (cursor === undefined) return false;
    while (this.finder.next(cursor)) {
      if (this.#isPriming && this.#isPrimed(cursor)) continue;
      if (this.#plan.mends) this.#matched = cursor.markElement();
      this.#depth = cursor.depth;
      return true;
    }
    return false;
  }

  /** Throws if the unfinished record at the cursor is too large already. */
  checkHeld(): void {
    if (this.finder.isWaiting) this.checkSize(this.#heldBytes(this.feed.cursor as Cursor));
  }

  /** The unfinished record at the cursor, the first time that it is seen to take more input than this. */
  overgrown(length: number): Suspect | undefined {
    if (!this.finder.isWaiting) return undefined;
    const { block, eventOffset } = this.feed.cursor as Cursor;
    const index = this.#log.startOf(block, eventOffset);
    if (index === this.#overgrownAt || this.parser.index - index <= length) return undefined;
    this.#overgrownAt = index;
    return this.suspects()[0];
  }

  checkSize(bytes: number): void {
    if (bytes > this.#plan.settings.limits.bufferBytes) throw this.parser.tooLarge('a record');
  }

  /** When no match is ready: lets go of what cannot be part of one. Returns the lowest offset that still can. */
  release(): number {
    const { parser, finder } = this;
    if (parser.log === undefined && !parser.mayYield) return this.fed;
    if (!parser.hasBegun) return this.#start;
    let { index } = parser;
    const cursor = this.feed.cursor as Cursor;
    if (parser.log !== undefined && finder.isWaiting) index = this.#log.startOf(cursor.block, cursor.eventOffset);
    if (this.#plan.mends) index = this.#openSuspects(index)[0]?.index ?? index;
    parser.log?.release(index);
    return this.ruler.placeAt(index).offset;
  }

  /**
   * The offsets of the match, or of the element around it that no range may cut. It may move the cursor to the match's
   * end tag, if it is not there yet. `index` is what `matchIndex` gave.
   */
  measure(index: number): readonly [start: number, end: number] {
    const cursor = this.feed.cursor as Cursor;
    if (index < this.#endIndex) return this.#extent;
    const held = this.#trail?.held;
    let probe = cursor;
    if (held !== undefined || (this.finder.isMatch && this.#plan.wanted !== Wanted.Records)) {
      probe = new Cursor(held ?? cursor.markElement());
      probe.next();
    }
    if (held !== undefined || (this.finder.isMatch && (probe !== cursor || cursor.depth === this.#depth))) probe.skip();
    return this.#extentUpTo(index, probe);
  }

  /** While the cursor is at the match's start tag: the match, if it is an element that `endOf` can measure later. */
  markMatch(): Range | undefined {
    const isPlain = this.finder.isMatch && this.#trail?.held === undefined;
    return isPlain ? (this.feed.cursor as Cursor).markElement() : undefined;
  }

  /** The end that `measure` would have given. It must come before any later match is measured, and before `release`. */
  endOf(match: Range): number {
    const index = this.#log.startOf(match.block, match.offset);
    if (index < this.#endIndex) return this.#extent[1];
    const probe = new Cursor(match);
    probe.next();
    probe.skip();
    return this.#extentUpTo(index, probe)[1];
  }

  #extentUpTo(index: number, probe: Cursor): readonly [start: number, end: number] {
    this.#endIndex = this.#log.endOf(probe.block, probe.eventOffset);
    this.#extent = [this.ruler.offsetAt(index), this.ruler.offsetAt(this.#endIndex)];
    return this.#extent;
  }

  /** Before `measure`: where that will start. */
  matchStart(index: number): number {
    return index < this.#endIndex ? this.#extent[0] : this.ruler.offsetAt(index);
  }

  /** Before `measure`: a checkpoint at that start. */
  matchCheckpoint(index: number): Checkpoint {
    const { held, heldDepth, entityDepth, entityCounts, counts } = this.#trail as Trail;
    const depth = (held === undefined ? (this.feed.cursor as Cursor).depth : heldDepth) - 1;
    if (entityDepth < 0 || entityDepth > depth) return this.#checkpoint(index, depth, counts[depth]);
    return this.#checkpoint(index, entityDepth, entityCounts);
  }

  /** After a fault: the open elements that may be the broken record, outermost first. */
  suspects(): Suspect[] {
    const { cursor } = this.feed;
    const { matcher, isWaiting } = this.finder;
    const depth = cursor?.depth ?? 0;
    if (!this.parser.hasBegun) return [];
    if (cursor !== undefined && isWaiting) {
      if ((this.#trail as Trail).entityDepth >= 0) return [];
      const index = this.#log.startOf(cursor.block, cursor.eventOffset);
      return [{ index, depth: depth - 1, name: cursor.element, element: new EnclosingElement(undefined, cursor) }];
    }
    const index = this.#log.last;
    const name = this.parser.brokenTag;
    const suspects = this.#openSuspects(index);
    if (name !== undefined && matcher.mayMatch(name, depth + 1)) suspects.push({ index, depth, name });
    return suspects;
  }

  /** A checkpoint at a suspect's start. */
  checkpointBefore({ index, depth, element }: Suspect): Checkpoint {
    const trail = this.#trail as Trail;
    const counts = element === undefined ? trail.countsNow(depth) : trail.counts[depth];
    return this.#checkpoint(index, depth, counts);
  }

  /** The one at its end. An empty tag stands for it, so that it keeps its position among its siblings. */
  checkpointAfter(suspect: Suspect, before: Checkpoint, length: number): Checkpoint {
    const index = suspect.index + length;
    const spending = this.parser.spendingAt(index);
    return { ...before, ...this.ruler.landmarkAt(index), spending, tags: before.tags + emptyTagOf(suspect) };
  }

  #checkpoint(index: number, depth: number, innermost: Counts): Checkpoint {
    const open = this.finder.open?.slice(0, depth) ?? [];
    return {
      ...this.ruler.landmarkAt(index),
      ...this.parser.prolog,
      tags: open.map(({ name, scope, attributes }) => `${tagOf(name, scope.own, attributes)}>`).join(''),
      counts: [...(this.#trail as Trail).counts.slice(0, depth), innermost],
      spending: this.parser.spendingAt(index),
    };
  }

  /** While the cursor is at the match's start tag: the index of that, or of the element that no range may cut. */
  matchIndex(): number {
    const held = this.#trail?.held;
    if (held !== undefined) return this.#log.startOf(held.block, held.offset);
    const { block, eventOffset } = this.feed.cursor as Cursor;
    return this.#log.startOf(block, eventOffset);
  }

  /** The open elements that have a record's name and place, were passed over, and hold no match. */
  #openSuspects(end: number): Suspect[] {
    const { finder } = this;
    const { entityDepth } = this.#trail as Trail;
    const floor = Math.max(0, end - MAX_SUSPECT_LENGTH);
    const matched = this.#matched === undefined ? -1 : this.#log.startOf(this.#matched.block, this.#matched.offset);
    const suspects: Suspect[] = [];
    const open = entityDepth >= 0 ? entityDepth : (this.feed.cursor?.depth ?? 0) - Number(finder.isWaiting);
    for (let depth = open - 1; depth >= 0; depth--) {
      const element = (finder.open as EnclosingElement[])[depth];
      const index = this.#log.startOf(element.mark.block, element.mark.offset);
      if (index < floor || index <= matched) break;
      if (finder.matcher.mayMatch(element.name, depth + 1))
        suspects.push({ index, depth, name: element.name, element });
    }
    return suspects.reverse();
  }

  #isPrimed({ block }: Cursor): boolean {
    this.#isPriming = block.serial < this.#firstBlock;
    return this.#isPriming;
  }

  /** The least that the unfinished element at the cursor takes. */
  #heldBytes({ block, offset }: Cursor): number {
    const { sealedBytes } = this.parser.encoder;
    if (block.serial !== this.#heldBlock || offset !== this.#heldOffset) {
      this.#heldBlock = block.serial;
      this.#heldOffset = offset;
      this.#heldSince = sealedBytes;
    }
    return sealedBytes - this.#heldSince;
  }
}
