import { LRUCache } from 'lru-cache';
import type { StreamBuffer } from '../../buffer/stream-buffer.js';
import type { BufferCache } from '../../cache/buffer-cache.js';
import { type Entry, stalenessOf } from '../../cache/entry.js';
import { LoadTimeout } from '../../cache/load.js';
import { termsOf } from '../../cache/terms.js';
import type { Answer, Demand, Loaded } from '../../cache/tiers.js';
import type { QName } from '../../model/name.js';
import type { PayloadKeyOptions } from '../../soap/key.js';
import { sha256 } from '../../soap/sha256.js';
import { unlessMalformed } from './envelope-in.js';
import { type Wishes, wishesOf } from './freshness.js';
import { fromEntry, type KeptReply, type Notes, type Reply, toEntry } from './kept-reply.js';
import { type Call, type CallDetails, examine, keyOfCall, type SoapCall } from './key.js';
import { withId } from './relates-to.js';
import { type Arrival, Unshareable, variantOf, vet } from './vetting.js';

/** How many keys and operations are remembered to have had a reply that could not be shared. */
const MAX_UNSHAREABLE = 1000;
/** How many entries a call looks at before it gives up finding its own variant. */
const MAX_VARIANTS = 3;

export interface Rules {
  readonly cache: BufferCache;
  readonly keyOptions: PayloadKeyOptions;
  isListed(operation: QName): boolean;
  readonly principalOf: ((call: CallDetails) => unknown) | undefined;
}

/** One client's way to the service, for one call. */
export interface Transport<Own extends Arrival> {
  readonly signal: AbortSignal | undefined;
  /** The client's own time limit, which must hold while it waits for another's call too. */
  readonly timeout?: number | undefined;
  /** The signal aborts when nobody waits for the reply any more. */
  send(signal: AbortSignal): Promise<Own>;
}

/** A reply that is in the cache, made out to the present call. */
export interface Cached {
  readonly reply: Reply;
  readonly key: string;
  readonly entry: StreamBuffer;
  /** The id that its `RelatesTo` has, if it has one. */
  readonly relatesTo: string | undefined;
}

export type Outcome<Own> =
  | { readonly kind: 'pass' }
  /** The request allows only a cached reply, and there is none. */
  | { readonly kind: 'unavailable' }
  | { readonly kind: 'hit'; readonly cached: Cached }
  | { readonly kind: 'miss'; readonly own: Own; readonly cached?: Cached };

export function tagOf(local: string): string {
  return `soap:${local}`;
}

function ageOf({ age, receivedAt }: Notes): number {
  return age + Math.max(0, Date.now() - receivedAt);
}

/** One call's dealings with one key. */
class Attempt<Own extends Arrival> implements Demand {
  /** The reply to this caller's own request, once its headers have come. */
  own: Own | undefined;
  isOver = false;
  readonly terms: Demand['terms'];
  readonly patience: number | undefined;
  readonly #call: SoapCall;
  readonly #wishes: Wishes;
  readonly #transport: Transport<Own>;
  readonly #cache: BufferCache;
  readonly #unshareable: LRUCache<string, true>;
  readonly #key: string;
  #hasWaited = false;
  #last: { entry: StreamBuffer; kept: KeptReply } | undefined;

  constructor(
    key: string,
    call: SoapCall,
    transport: Transport<Own>,
    cache: BufferCache,
    unshareable: LRUCache<string, true>,
  ) {
    this.terms = termsOf({ tags: [tagOf(call.operation.local)], signal: transport.signal }, cache.defaults);
    this.patience = transport.timeout;
    this.#key = key;
    this.#call = call;
    this.#wishes = wishesOf(call.headers);
    this.#transport = transport;
    this.#cache = cache;
    this.#unshareable = unshareable;
  }

  get joins(): boolean {
    if (this.#hasWaited || this.#wishes.maxAge === 0) return false;
    return (
      this.#unshareable.size === 0 || !(this.#unshareable.has(this.#key) || this.#unshareable.has(this.#operationKey))
    );
  }

  get #operationKey(): string {
    return sha256(`${this.#call.operation.local} ${this.#call.url}`);
  }

  keptIn({ buffer }: Entry): KeptReply {
    if (this.#last?.entry !== buffer) this.#last = { entry: buffer, kept: fromEntry(buffer) };
    return this.#last.kept;
  }

  /** The variant that this call needs, if an entry is another. */
  otherVariant(entry: Entry): string | undefined {
    const { varied, variant } = this.keptIn(entry).notes;
    const wanted = variantOf(varied, this.#call.headers);
    return wanted === variant ? undefined : wanted;
  }

  /** Another variant will do at any age, since all it does is lead to this call's own. */
  accepts(entry: Entry): boolean {
    if (this.otherVariant(entry) !== undefined) return true;
    const { maxAge, minFresh, maxStale } = this.#wishes;
    const { notes } = this.keptIn(entry);
    return ageOf(notes) < maxAge && stalenessOf(entry) + minFresh < (notes.isStrict ? 0 : maxStale);
  }

  acceptsMeanwhile(entry: Entry): boolean {
    return this.#takesStale(entry, this.keptIn(entry).notes.staleWhileRevalidate);
  }

  acceptsAfter(error: unknown, entry: Entry): boolean {
    if (error instanceof Unshareable && error.reason !== 'outage') return false;
    return this.#takesStale(entry, Math.max(this.#wishes.staleIfError, this.keptIn(entry).notes.staleIfError));
  }

  /** An error belongs to one client and one request. */
  shares(error: unknown): boolean {
    this.#hasWaited = true;
    return error instanceof LoadTimeout;
  }

  async load(signal: AbortSignal, isAwaited: boolean): Promise<Loaded> {
    const sentAt = performance.now();
    const arrival = await this.#transport.send(signal);
    if (isAwaited) this.own = arrival;
    try {
      const { ttl, ...kept } = await vet(arrival, this.#call, performance.now() - sentAt, this.terms);
      const { isStrict, staleWhileRevalidate, staleIfError } = kept.notes;
      if (this.#unshareable.size > 0) for (const key of [this.#key, this.#operationKey]) this.#unshareable.delete(key);
      return {
        buffer: this.#cache.prepare(toEntry(kept)),
        ttl,
        grace: isStrict ? 0 : Math.max(staleWhileRevalidate, staleIfError),
      };
    } catch (error) {
      if (error instanceof Unshareable)
        this.#unshareable.set(error.reason === 'headers' ? this.#operationKey : this.#key, true);
      if (!isAwaited || this.isOver) arrival.discard();
      throw error;
    }
  }

  #takesStale(entry: Entry, window: number): boolean {
    const { maxAge, minFresh } = this.#wishes;
    return maxAge === Infinity && minFresh === 0 && !this.keptIn(entry).notes.isStrict && stalenessOf(entry) < window;
  }
}

/** Decides for each call whether it is answered from the cache, by the service through the cache, or past it. */
export class Exchange {
  readonly #rules: Rules;
  /** Calls like these do not wait for one another, until a reply can be shared again. */
  readonly #unshareable = new LRUCache<string, true>({ max: MAX_UNSHAREABLE });

  constructor(rules: Rules) {
    this.#rules = rules;
  }

  async answer<Own extends Arrival>(given: Call, transport: Transport<Own>): Promise<Outcome<Own>> {
    const { cache, keyOptions, isListed, principalOf } = this.#rules;
    const { noStore, onlyIfCached } = wishesOf(given.headers);
    const call = noStore ? undefined : unlessMalformed(() => examine(given, isListed));
    const principal = call && principalOf ? await this.#principalOf(call) : undefined;
    if (call === undefined || (call.needsPrincipal && principal === undefined))
      return { kind: onlyIfCached ? 'unavailable' : 'pass' };
    let key = keyOfCall(call, principal, keyOptions);
    for (let i = 0; i < MAX_VARIANTS; i++) {
      const attempt = new Attempt(key, call, transport, cache, this.#unshareable);
      let answer: Answer | undefined;
      try {
        answer = await (onlyIfCached ? cache.find(key, (entry) => attempt.accepts(entry)) : cache.obtain(key, attempt));
      } catch (error) {
        if (error instanceof Unshareable) return { kind: 'miss', own: attempt.own as Own };
        throw error;
      } finally {
        attempt.isOver = true;
      }
      if (answer === undefined) break;
      const variant = attempt.otherVariant(answer.entry);
      const isOwn = answer.source === 'own load';
      if (!isOwn) attempt.own?.discard();
      if (variant === undefined) {
        const kept = attempt.keptIn(answer.entry);
        const relatesTo = kept.notes.relatesTo && call.messageId;
        const cached = { reply: isOwn ? kept : replyTo(call, kept), key, entry: answer.entry.buffer, relatesTo };
        return isOwn ? { kind: 'miss', own: attempt.own as Own, cached } : { kind: 'hit', cached };
      }
      key = `soap:${sha256(key + variant)}`;
    }
    return { kind: onlyIfCached ? 'unavailable' : 'pass' };
  }

  async #principalOf({ url, headers, envelope }: SoapCall): Promise<string | undefined> {
    const principal = await this.#rules.principalOf?.({ url, headers: new Headers([...headers]), envelope });
    if (principal === undefined || principal === null || principal === '' || principal === false) return undefined;
    if (typeof principal === 'string') return principal;
    throw new TypeError(`principal must give a string that names the caller, or undefined; not a ${typeof principal}`);
  }
}

/** A kept reply as the service would have sent it to this call. */
function replyTo(call: SoapCall, { notes, ...reply }: KeptReply): Reply {
  const headers = new Map(reply.headers);
  for (const name of notes.echoed) {
    const value = call.headers.get(name);
    if (value === undefined) headers.delete(name);
    else headers.set(name, value);
  }
  headers.set('age', String(Math.floor(ageOf(notes) / 1000)));
  const body = notes.relatesTo ? withId(reply.body, notes.relatesTo, call.messageId as string) : reply.body;
  return { ...reply, headers: [...headers], body };
}
