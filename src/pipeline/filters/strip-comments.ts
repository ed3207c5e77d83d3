import type { Receiver } from '../../model/receiver.js';
import type { ProxyReceiver } from '../proxy-receiver.js';
import { joinText, type Piece, TextRunFilter } from './text-run-filter.js';

class CommentStripper extends TextRunFilter {
  override comment(): void {
    this.partAtomicValues();
  }

  override binary(bytes: Uint8Array, contentType?: string): void {
    this.endRun();
    super.binary(bytes, contentType);
  }

  /** A run of text is one event, so the text on both sides of a comment is joined. */
  protected rewrite(run: readonly Piece[]): readonly Piece[] {
    return joinText(run, true);
  }
}

/** Drops comments, and joins the text that they parted. Those inside a doctype's internal subset stay. */
export function stripComments(next: Receiver): ProxyReceiver {
  return new CommentStripper(next);
}
