const SLAB_BYTES = 1024;

/**
 * Lets a few small blocks share one allocation. Making an `ArrayBuffer` costs more than parsing a small record does,
 * and a slab is small enough that a record which outlives its neighbours still keeps little alive.
 */
export class Slabs {
  #slab: ArrayBuffer | undefined = undefined;
  #used = SLAB_BYTES;

  copy(bytes: Uint8Array): Uint8Array {
    const { length } = bytes;
    if (2 * length > SLAB_BYTES) return new Uint8Array(bytes);
    if (this.#slab === undefined || this.#used + length > SLAB_BYTES) {
      this.#slab = new ArrayBuffer(SLAB_BYTES);
      this.#used = 0;
    }
    const copy = new Uint8Array(this.#slab, this.#used, length);
    copy.set(bytes);
    this.#used += length;
    return copy;
  }
}
