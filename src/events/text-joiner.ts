import { TextFlags } from '../model/receiver.js';

/** Which adjacent text events become one. */
export interface JoinPolicy {
  /** The flags in which they must agree. Of the other flags, joined text has those that all its parts had. */
  readonly agreeIn: number;
  /** Whether a CDATA section stays an event of its own. */
  readonly keepsSections: boolean;
}

/** Joins adjacent text. `Place` says where an event began, and joined text has the place of its first part. */
export class TextJoiner<Place> {
  readonly #policy: JoinPolicy;
  readonly #emit: (text: string, flags: number, place: Place) => void;
  #text: string | undefined = undefined;
  #flags = 0;
  #place: Place | undefined = undefined;

  constructor(policy: JoinPolicy, emit: (text: string, flags: number, place: Place) => void) {
    this.#policy = policy;
    this.#emit = emit;
  }

  add(text: string, flags: number, place: Place): void {
    const isAlone = this.#policy.keepsSections && (flags & TextFlags.CDATA) !== 0;
    if (isAlone || (flags ^ this.#flags) & this.#policy.agreeIn) this.flush();
    if (this.#text === undefined) {
      this.#text = text;
      this.#flags = flags;
      this.#place = place;
    } else {
      this.#text += text;
      this.#flags &= flags;
    }
    if (isAlone) this.flush();
  }

  /** Emits the text that is held, if there is any. */
  flush(): void {
    const text = this.#text;
    if (text === undefined) return;
    this.#text = undefined;
    this.#emit(text, this.#flags, this.#place as Place);
  }
}
