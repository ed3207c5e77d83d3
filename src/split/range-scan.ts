import type { Path } from '../path/compile.js';
import { Wanted } from '../path/finder.js';
import type { Range } from '../store/store.js';
import type { Breakage } from './broken/survey.js';
import type { Chunk } from './places/tape.js';
import type { Steps } from './pull.js';
import { type Bounds, type BrokenRecord, Splitter, Step } from './splitter.js';
import type { Checkpoint, Plan } from './stretch.js';

/** A run of whole records. It is plain JSON, so it can go to another thread, process or machine. */
export interface RecordRange {
  /** Where its first record starts, in the units of `XmlError.offset`. */
  readonly start: number;
  /** Just past its last record. */
  readonly end: number;
  /** The line of `start`. */
  readonly line: number;
  /** How many good records it holds. */
  readonly records: number;
  /** What `split` needs to begin there. Its form is private. */
  readonly context: unknown;
}

/** The private part of a range. */
export interface RangeContext {
  readonly format: typeof RANGE_FORMAT;
  readonly path: string;
  /** The options that decide how the bytes are read. */
  readonly options: object;
  readonly checkpoint: Checkpoint;
  readonly broken: readonly Breakage[];
}

export const RANGE_FORMAT = 1;

interface OpenRange {
  /** The checkpoint's offset. Checkpoints differ in their hidden classes, and are slow to ask at every match. */
  readonly start: number;
  readonly checkpoint: Checkpoint;
  readonly broken: Breakage[];
  end: number;
  records: number;
}

function rangeAt(checkpoint: Checkpoint): OpenRange {
  return { start: checkpoint.offset, checkpoint, broken: [], end: checkpoint.offset, records: 0 };
}

/** What a range's own pass is confined to. */
export function boundsOf(range: RecordRange): Bounds & RangeContext {
  const context = range?.context as RangeContext | undefined;
  if (context?.format !== RANGE_FORMAT || context.checkpoint?.offset !== range.start || !(range.end > range.start)) {
    throw new TypeError('The range option must be a value that ranges gave, unchanged');
  }
  const { format, path, options, checkpoint, broken } = context;
  return { format, path, options, checkpoint, broken, end: range.end, records: range.records };
}

/** Gathers the matches of a pass into ranges. Each `Step.Match` is a range, which `take` gives. */
export class RangeScan implements Steps {
  /** Hears of each match, with the cursor at its start tag, and where its range starts. */
  onMatch: ((splitter: Splitter, start: number) => void) | undefined = undefined;
  readonly #splitter: Splitter;
  readonly #size: number;
  readonly #path: Path;
  readonly #options: object;
  #open: OpenRange | undefined = undefined;
  #ready: OpenRange | undefined = undefined;
  /** The open range's last match, if its `end` does not take that in yet, and the depth of the match. */
  #unmeasured: Range | undefined = undefined;
  #unmeasuredDepth = 0;
  /** What comes after the range that is ready. */
  #later: (() => Step) | undefined = undefined;

  constructor(plan: Plan, size: number, options: object = {}) {
    // An attribute may be selected inside a match.
    const wanted = plan.path.selectsAttributes ? Wanted.Elements : plan.wanted;
    this.#splitter = new Splitter({ ...plan, wanted, checkpoints: true });
    this.#size = size;
    this.#path = plan.path;
    this.#options = options;
  }

  get broken(): BrokenRecord {
    return this.#splitter.broken;
  }

  /** After `Step.Hungry`: the lowest offset that a later range may start at. */
  get floor(): number {
    return this.#open?.start ?? this.#splitter.floor;
  }

  write(chunk: Chunk): void {
    this.#splitter.write(chunk);
  }

  end(): void {
    this.#splitter.end();
  }

  close(): void {
    this.#splitter.close();
  }

  next(): Step {
    const later = this.#later;
    this.#later = undefined;
    if (later !== undefined) return later();
    try {
      for (;;) {
        const step = this.#step();
        if (step === Step.Match) this.#addMatch();
        else if (step === Step.Broken) this.#addBroken();
        else if (step === Step.End) this.#cut();
        else if (this.#endsBefore(this.#splitter.floor)) this.#cut();
        if (this.#ready === undefined && step === Step.Match) continue;
        if (this.#ready === undefined) return step;
        if (step !== Step.Match) this.#later = () => step;
        return Step.Match;
      }
    } catch (error) {
      if (this.#open === undefined) throw error;
      this.#cut();
      this.#later = () => {
        throw error;
      };
      return Step.Match;
    }
  }

  take(): RecordRange {
    const { checkpoint, broken, end, records } = this.#ready as OpenRange;
    const context: RangeContext = {
      format: RANGE_FORMAT,
      path: this.#path.text,
      options: this.#options,
      checkpoint,
      broken,
    };
    this.#ready = undefined;
    return { start: checkpoint.offset, end, line: checkpoint.line, records, context };
  }

  #step(): Step {
    try {
      if (this.#splitter.find()) return Step.Match;
    } catch (error) {
      this.#catchUp();
      throw error;
    }
    this.#catchUp();
    return this.#splitter.next();
  }

  /** Until the parser has passed the open range's size no match can end it, and only the last need be measured. */
  #addMatch(): void {
    const { stretch, cursor } = this.#splitter;
    const open = this.#open;
    const isInside = open !== undefined && stretch.fed - open.start < this.#size && !this.#hasPassedGuess(open);
    const match = isInside ? stretch.markMatch() : undefined;
    // A deeper match may lie within the last one, and end before it.
    if (match === undefined || cursor.depth > this.#unmeasuredDepth) this.#catchUp();
    if (open === undefined || match === undefined) {
      this.#measureMatch();
      return;
    }
    this.#unmeasured = match;
    this.#unmeasuredDepth = cursor.depth;
    this.onMatch?.(this.#splitter, open.start);
    open.records++;
  }

  #catchUp(): void {
    if (this.#unmeasured === undefined) return;
    (this.#open as OpenRange).end = this.#splitter.stretch.endOf(this.#unmeasured);
    this.#unmeasured = undefined;
  }

  #measureMatch(): void {
    const { stretch } = this.#splitter;
    const index = stretch.matchIndex();
    const start = stretch.matchStart(index);
    if (this.#endsBefore(start)) this.#cut();
    this.#open ??= rangeAt(stretch.matchCheckpoint(index));
    this.onMatch?.(this.#splitter, this.#open.start);
    this.#open.end = stretch.measure(index)[1];
    this.#open.records++;
  }

  #addBroken(): void {
    const { breakage, brokenAt } = this.#splitter;
    if (this.#endsBefore(breakage[0])) this.#cut();
    this.#open ??= rangeAt(brokenAt);
    this.#open.end = breakage[1];
    this.#open.broken.push(breakage);
  }

  /** Whether the open range is large enough, or too far from a record that starts here. */
  #endsBefore(offset: number): boolean {
    const open = this.#open;
    if (open === undefined || offset < open.end) return false;
    return open.end - open.start >= this.#size || offset - open.start > 2 * this.#size || this.#hasPassedGuess(open);
  }

  /** A range's own pass cannot look past its end, so it must begin after a root that only later bytes told from a notice. */
  #hasPassedGuess(open: OpenRange): boolean {
    return this.#splitter.documentStart > open.start && this.#splitter.stretch.parser.isRootInDoubt;
  }

  #cut(): void {
    this.#ready = this.#open;
    this.#open = undefined;
  }
}
