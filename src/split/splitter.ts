import { isSpace } from '../model/chars.js';
import { XmlError } from '../model/error.js';
import { DEFAULT_LIMITS } from '../model/limits.js';
import { Ascii } from '../parse/grammar/ascii.js';
import { SLICE_LENGTH } from '../parse/input/source.js';
import type { Settings } from '../parse/options.js';
import { type Finder, Wanted } from '../path/finder.js';
import type { Cursor } from '../store/format/cursor.js';
import { type Extent, findBroken, LOOKAHEAD } from './broken/record-end.js';
import { type Breakage, breakagesOf, Survey } from './broken/survey.js';
import { type Chunk, Tape } from './places/tape.js';
import type { TokenLog } from './places/token-log.js';
import { type Checkpoint, type Plan, Stretch, type Suspect } from './stretch.js';

/** A parser that may soon be dropped is given little at first, since what it has not read is given to the next. */
const MIN_SLICE = 256;
/** When broken records are expected, a longer one that holds a tag of its own name is taken to have no end tag. */
const MAX_NESTING_RECORD = 8 << 20;

/** What `next` has come to. */
export const enum Step {
  Match,
  /** A broken record, in `broken`. */
  Broken,
  /** It has done a bounded amount of work, and has more. */
  Busy,
  /** It needs a `write` or the `end`. */
  Hungry,
  End,
}

/** A record that is not well-formed. */
export interface BrokenRecord {
  /** Its first fault. */
  readonly error: XmlError;
  /** In the units of `XmlError.offset`. */
  readonly start: number;
  readonly end: number;
  /** As it was written, in the input's encoding. Strings give UTF-8. */
  readonly bytes: Uint8Array;
}

/** The part of an input that a pass is confined to. */
export interface Bounds {
  readonly end: number;
  /** How many matches it holds. They are counted only if they are records. */
  readonly records: number;
  readonly checkpoint: Checkpoint;
  readonly broken: readonly Breakage[];
}

/** A broken record whose end is being sought, or awaited. */
interface Mending {
  readonly error: XmlError;
  readonly suspect: Suspect;
  readonly checkpoint: Checkpoint;
  readonly survey: Survey | undefined;
}

export function rangeMismatch(why: string): XmlError {
  const advice = 'pass the input from range.start up to range.end, with the path and options that ranges had';
  return new XmlError('range-mismatch', `The source does not fit the range: ${why}; ${advice}`);
}

/**
 * Goes through an input from match to match, and lets go of what it has passed. For a new document, and around a broken
 * record, it starts a new parser. A broken record is parsed twice: once its end is known it is parsed up to there, so
 * that its error does not depend on what follows it.
 */
export class Splitter {
  stretch: Stretch;
  /** After `Step.Broken`: the record, and what a range needs to know of it. */
  broken!: BrokenRecord;
  breakage!: Breakage;
  brokenAt!: Checkpoint;
  /** After `Step.Hungry`: the lowest offset that a match or a broken record may still start at. */
  floor: number;
  /** Where it went on to the present document, or -1 in the first. */
  documentStart = -1;
  readonly #plan: Plan;
  readonly #bounds: Bounds | undefined;
  readonly #tape: Tape;
  /** The broken records ahead whose ends are known, the nearest last. */
  readonly #ahead: Breakage[];
  #mending: Mending | undefined = undefined;
  #hasEnded = false;
  #matches = 0;
  #stretchStart: number;
  #slice: number = SLICE_LENGTH;
  /** The furthest warning so far. */
  #warnedAt = -1;

  constructor(plan: Plan, bounds?: Bounds) {
    const start = bounds?.checkpoint.offset ?? 0;
    this.#plan = plan;
    this.#bounds = bounds;
    this.#tape = new Tape(start);
    this.#ahead = [...(bounds?.broken ?? [])].reverse();
    this.#stretchStart = start;
    this.floor = start;
    this.stretch = this.#open(start, bounds?.checkpoint);
    if (bounds !== undefined) this.stretch.resume(bounds.checkpoint, undefined);
  }

  /** After `Step.Match`: at its start tag, until the next step. */
  get cursor(): Cursor {
    return this.stretch.feed.cursor as Cursor;
  }

  get finder(): Finder {
    return this.stretch.finder;
  }

  /** The chunk must stay as it is until the next `Step.Hungry`. */
  write(chunk: Chunk): void {
    const encoding = this.#bounds?.checkpoint.encoding;
    if (encoding !== undefined && (encoding === 'string') !== (typeof chunk === 'string')) {
      throw rangeMismatch(`the range counts ${encoding === 'string' ? 'the units of a string' : 'bytes'}`);
    }
    this.#tape.append(chunk);
  }

  end(): void {
    this.#hasEnded = true;
  }

  /** Throws at a fault, once all the matches before it have come. */
  next(): Step {
    if (this.find()) return Step.Match;
    const step = this.#mending === undefined ? this.#advance() : this.#mend(this.#mending);
    if (step === Step.Hungry) this.#tape.keepFrom(Math.min(this.floor, this.stretch.fed));
    return step;
  }

  /** The same as `next` if that would give a match. Otherwise it parses nothing and lets go of nothing. */
  find(): boolean {
    if (this.#mending !== undefined || !this.stretch.find()) return false;
    this.#matches++;
    return true;
  }

  close(): void {
    this.stretch.feed.close();
  }

  #advance(): Step {
    const { stretch } = this;
    const { parser, feed } = stretch;
    if (this.#plan.mends && feed.failure === undefined && this.#cutsOvergrown()) return Step.Busy;
    stretch.checkHeld();
    if (feed.failure !== undefined) return this.#suspect(feed.failure.error);
    if (parser.hasYielded) return this.#nextDocument();
    this.floor = stretch.release();
    this.#tape.release(Math.min(this.floor, stretch.fed));
    if (parser.isPaused) stretch.write();
    else if (stretch.isFinal) return this.#finish();
    else return this.#feed();
    return Step.Busy;
  }

  #feed(): Step {
    const { stretch } = this;
    const stop = this.#ahead.at(-1)?.[1] ?? Number.POSITIVE_INFINITY;
    const end = this.#bounds?.end ?? Number.POSITIVE_INFINITY;
    const limit = Math.min(stop, end, this.#tape.end, stretch.fed + this.#slice);
    if (stretch.fed < limit) {
      stretch.write(this.#tape.read(stretch.fed, limit));
      this.#slice = Math.min(SLICE_LENGTH, 2 * this.#slice);
    } else if (limit === stop || limit === end) {
      stretch.parser.isPartial = limit !== stop;
      stretch.parser.endsWithRecord = true;
      stretch.write('', true);
    } else {
      if (!this.#hasEnded) return Step.Hungry;
      this.#checkLength();
      stretch.write('', true);
    }
    return Step.Busy;
  }

  #checkLength(): void {
    const missing = (this.#bounds?.end ?? 0) - this.#tape.end;
    if (missing > 0) throw rangeMismatch(`it ends ${missing} short`);
  }

  #finish(): Step {
    const { wanted, path } = this.#plan;
    const isCounted = this.#bounds !== undefined && wanted === Wanted.Records && !path.selectsAttributes;
    const isMiscounted = isCounted && this.#matches !== this.#bounds?.records;
    if (this.#ahead.length > 0 || isMiscounted) throw rangeMismatch('its records are not where they were');
    // A source that is read to its end need not be closed.
    return this.#hasEnded || this.#tape.end > this.stretch.fed ? Step.End : Step.Hungry;
  }

  #nextDocument(): Step {
    const { parser, ruler } = this.stretch;
    const tape = this.#tape;
    let { offset, line, column } = ruler.placeAt(parser.index);
    // After UTF-16, single bytes of white space are none of the document's.
    for (; offset < tape.end && parser.prolog.encoding !== 'string'; offset++, column++) {
      const byte = tape.read(offset, offset + 1)[0] as number;
      if (!isSpace(byte)) break;
      if (byte === Ascii.LineFeed) [line, column] = [line + 1, 0];
    }
    if (offset === tape.end) return this.#hasEnded ? Step.End : Step.Hungry;
    this.documentStart = offset;
    this.#restart(offset);
    this.stretch.parser.startAt({ offset, line, column }, parser.spendingAt(parser.index));
    return Step.Busy;
  }

  /** Starts to mend a fault, or throws it. */
  #suspect(thrown: unknown): Step {
    const { stretch } = this;
    const { error, log } = stretch.parser;
    const known = this.#ahead.at(-1);
    if (error === undefined || error !== thrown || error.code === 'limit-exceeded' || !this.#plan.mends) throw thrown;
    const suspects = stretch.suspects();
    const isKnown = known !== undefined && known[0] <= (error.offset as number);
    const suspect = isKnown
      ? suspects.find(({ index }) => stretch.ruler.offsetAt(index) === known[0])
      : suspects.at(-1);
    if (suspect === undefined) throw error;
    const checkpoint = stretch.checkpointBefore(suspect);
    const ancestors = stretch.finder.open?.slice(0, suspect.depth).map(({ name }) => name.qname) ?? [];
    const faultAt = (log as TokenLog).last - suspect.index;
    const damage = { faultAt, ancestors, isConcatenated: stretch.parser.mayYield };
    const root = ancestors[0] ?? suspect.name.qname;
    const survey = isKnown ? undefined : new Survey(error, stretch.ruler, suspect.index, root, damage);
    this.#mending = { error, suspect, checkpoint, survey };
    this.floor = checkpoint.offset;
    return Step.Busy;
  }

  #mend({ error, suspect, checkpoint, survey }: Mending): Step {
    const ahead = this.#ahead;
    if (survey !== undefined) {
      const found = survey.advance(this.#hasEnded, this.#plan.settings.limits.bufferBytes);
      if (found === undefined) return Step.Hungry;
      this.#parseAgain(checkpoint, found);
      return Step.Busy;
    }
    const [start, end, length] = ahead[ahead.length - 1];
    if (this.#tape.end < end) {
      if (this.#hasEnded) this.#checkLength();
      return Step.Hungry;
    }
    const reason = error.reason.replace(/^The input ends/, 'The record ends');
    const own = reason === error.reason ? error : new XmlError(error.code, reason, error);
    this.broken = { error: own, start, end, bytes: this.#tape.bytes(start, end) };
    this.breakage = ahead.pop() as Breakage;
    this.brokenAt = checkpoint;
    this.#resume(this.stretch.checkpointAfter(suspect, checkpoint, length));
    return Step.Broken;
  }

  /** A record with no end tag is no fault until its parent ends, and all the rest of a feed would be held till then. */
  #cutsOvergrown(): boolean {
    const { stretch } = this;
    const { bufferBytes } = this.#plan.settings.limits;
    if (bufferBytes > DEFAULT_LIMITS.bufferBytes) return false;
    const suspect = stretch.overgrown(Math.max(LOOKAHEAD, Math.min(MAX_NESTING_RECORD, bufferBytes / 2)));
    if (suspect === undefined) return false;
    const checkpoint = stretch.checkpointBefore(suspect);
    const bytes = stretch.ruler.ahead(stretch.parser.index - suspect.index);
    const extents = findBroken(bytes, true, {
      faultAt: bytes.length,
      ancestors: [],
      isConcatenated: false,
    }) as Extent[];
    if (extents.length === 0) return false;
    // One that began lately may yet end.
    const sure = extents.filter(([start]) => start < bytes.length - LOOKAHEAD);
    this.#parseAgain(checkpoint, breakagesOf(sure, stretch.ruler, suspect.index));
    return true;
  }

  #parseAgain(checkpoint: Checkpoint, found: Breakage[]): void {
    const ahead = this.#ahead;
    while (ahead.length > 0 && ahead[ahead.length - 1][0] < found[found.length - 1][1]) ahead.pop();
    for (const breakage of found.reverse()) ahead.push(breakage);
    this.#resume(checkpoint);
  }

  #resume(checkpoint: Checkpoint): void {
    const { parser } = this.stretch;
    this.#mending = undefined;
    this.#restart(checkpoint.offset, checkpoint);
    this.stretch.resume(checkpoint, parser);
  }

  #restart(offset: number, checkpoint?: Checkpoint): void {
    this.close();
    this.#slice = Math.min(SLICE_LENGTH, MIN_SLICE + Math.ceil(1.125 * (offset - this.#stretchStart)));
    this.#stretchStart = offset;
    this.stretch = this.#open(offset, checkpoint);
  }

  #open(start: number, checkpoint: Checkpoint | undefined): Stretch {
    const plan = this.#plan;
    const { onWarning } = plan.settings;
    if (onWarning === undefined || (checkpoint === undefined && !plan.mends)) {
      return new Stretch(plan, plan.settings, this.#tape, start, checkpoint?.counts);
    }
    // What is parsed again, and what primes the parser, has been warned of.
    const warnedAt = this.#warnedAt;
    const settings: Settings = Object.assign(Object.create(plan.settings), {
      onWarning: (warning: XmlError): void => {
        const offset = warning.offset as number;
        if (offset <= warnedAt || (checkpoint !== undefined && stretch.parser.isPriming)) return;
        this.#warnedAt = Math.max(this.#warnedAt, offset);
        onWarning(warning);
      },
    });
    const stretch = new Stretch(plan, settings, this.#tape, start, checkpoint?.counts);
    return stretch;
  }
}
