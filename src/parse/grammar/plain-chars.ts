import type { Encoder } from '../../store/format/encoder.js';
import { Ascii } from './ascii.js';

/** Where characters are being copied from. Each place stops at different bytes. */
export const enum Place {
  Text = 1,
  Attribute = 2,
  Comment = 4,
  Instruction = 8,
  Cdata = 16,
  /** An entity's value, or an identifier in quotes. */
  Literal = 32,
  /** Nothing but the end stops it. */
  Anywhere = 64,
}

/** The bytes that need a closer look everywhere: non-ASCII, control characters and CR. */
export const EVERY_PLACE = 127;
export const IN_NAME = 128;

function classify(): Uint8Array {
  const classes = new Uint8Array(256).fill(EVERY_PLACE, 0, Ascii.Space).fill(EVERY_PLACE | IN_NAME, Ascii.Delete);
  classes.fill(0, Ascii.Tab, Ascii.LineFeed + 1);
  classes[Ascii.Delete] = EVERY_PLACE;
  const mark = (bit: number, chars: string): void => {
    for (let i = 0; i < chars.length; i++) classes[chars.charCodeAt(i)] |= bit;
  };
  mark(IN_NAME, '-.0123456789:ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz');
  mark(Place.Text, '<&]');
  mark(Place.Attribute, `<&"'\t\n`);
  mark(Place.Comment, '-');
  mark(Place.Instruction, '?');
  mark(Place.Cdata, ']');
  mark(Place.Literal, `%&"'`);
  return classes;
}

/** For each byte, the places at which it stops a copy, and `IN_NAME`. */
export const CLASSES: Uint8Array = classify();

/** Room that the content keeps for one more word or character. */
export const SLACK = 8;

/** For the low three bytes of a word, shaped as UTF-8: whether they are not overlong, a surrogate, U+FFFE or U+FFFF. */
function isPlainThreeBytes(word: number): boolean {
  const top = word & 0x200f;
  return top !== 0 && top !== 0x200d && (word & 0xfeffff) !== 0xbebfef;
}

/**
 * Appends the characters that need no closer look to the content, a word at a time while they are ASCII, and returns
 * where it stopped. It also stops when the content is full. In XML 1.1, all but ASCII needs a closer look.
 */
export function copyPlain(
  view: DataView,
  start: number,
  end: number,
  encoder: Encoder,
  place: Place,
  isVersion10: boolean,
): number {
  const { content, contentView, contentLength } = encoder;
  const limit = Math.min(end, start + content.length - contentLength - SLACK);
  const places = Math.imul(place, 0x01010101);
  let pos = start;
  let out = contentLength;
  /** Bytes less UTF-16 units. */
  let surplus = 0;
  while (pos + 4 <= limit) {
    const word = view.getInt32(pos, true);
    contentView.setInt32(out, word, true);
    const low = CLASSES[word & 0xff] | (CLASSES[(word >> 8) & 0xff] << 8);
    const stops = (low | (CLASSES[(word >> 16) & 0xff] << 16) | (CLASSES[word >>> 24] << 24)) & places;
    let length = 4;
    if (stops !== 0) {
      if ((word & 0x80) === 0) {
        length = (31 - Math.clz32(stops & -stops)) >> 3;
        if (((word >> (8 * length)) & 0x80) === 0) {
          pos += length;
          out += length;
          break;
        }
      } else if ((word & 0xc0e0) === 0x80c0 && (word & 0x1e) !== 0 && isVersion10) {
        length = 2;
        surplus += 1;
      } else if ((word & 0xc0c0f0) === 0x8080e0 && isPlainThreeBytes(word) && isVersion10) {
        length = 3;
        surplus += 2;
      } else {
        break;
      }
    }
    pos += length;
    out += length;
  }
  if (pos + 4 > limit)
    while (pos < limit && (CLASSES[view.getUint8(pos)] & place) === 0) content[out++] = view.getUint8(pos++);
  encoder.chars += pos - start - surplus;
  encoder.contentLength = out;
  return pos;
}
