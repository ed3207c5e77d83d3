import { BlockSize } from './format/opcodes.js';
import type { Slabs } from './slabs.js';

/**
 * Scratch memory in which one encoder at a time writes its open block, so that a small buffer costs one allocation.
 * An encoder that needs it while another has it moves the other's bytes out first.
 */
export class Workspace {
  readonly bytes: Uint8Array;
  readonly structure: Uint8Array;
  readonly content: Uint8Array;
  readonly contentView: DataView;
  owner: { evict(): void } | undefined = undefined;

  /** The first `structureSize` bytes are for the structure, and the rest for the content. */
  constructor(bytes: Uint8Array, structureSize: number) {
    this.bytes = bytes;
    this.structure = bytes.subarray(0, structureSize);
    this.content = bytes.subarray(structureSize);
    this.contentView = viewOf(this.content);
  }

  /** A copy of the used structure bytes followed by the used content bytes. It spoils the structure. */
  take(structureLength: number, contentLength: number, slabs: Slabs | undefined): Uint8Array {
    const boundary = this.structure.length;
    this.bytes.copyWithin(boundary - structureLength, 0, structureLength);
    const used = this.bytes.subarray(boundary - structureLength, boundary + contentLength);
    // Unlike `slice`, the constructor does not clear its memory first.
    return slabs === undefined ? new Uint8Array(used) : slabs.copy(used);
  }
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

let shared: Workspace | undefined;

/** The workspace of encoders that do not use the kernel's. */
export function plainWorkspace(): Workspace {
  shared ??= new Workspace(new Uint8Array(2 * BlockSize.Structure + 4 * BlockSize.Content), 2 * BlockSize.Structure);
  return shared;
}
