import { Max, Op, TextBit } from '../../../store/format/opcodes';
import { Ascii } from '../../grammar/ascii';
import { Frame, IdBit, Register } from '../layout';
import { byteAt, get, putVarint, set } from './memory';
import { CDATA_STOPS, COMMENT_STOPS, skipSpace, TEXT_STOPS } from './scan';
import { copyValue, units } from './values';

// `<!--` and `![CDATA[`, as little-endian words.
const COMMENT_START = 0x2d2d213c;
const CDATA_START: u64 = ((<u64>0x5b415441) << 32) | 0x44435b21;
const CR_LF = Ascii.Return | (Ascii.LineFeed << 8);

/** @inline */
function putOp(op: i32): void {
  const structure = get(Register.Structure);
  store<u8>(structure, op);
  set(Register.Structure, structure + 1);
}

function putRecord(op: i32, flags: i32, length: i32): void {
  putOp(op);
  if (flags !== 0) putOp(flags);
  set(Register.Structure, putVarint(get(Register.Structure), length));
}

/** From after a line end: an indent before markup, if one opcode can hold it. @inline */
function indentation(start: i32): i32 {
  const isTabs = byteAt(start) === Ascii.Tab;
  const unit = i8x16.splat(<i8>select<i32>(Ascii.Tab, Ascii.Space, isTabs));
  const low = i8x16.bitmask(i8x16.eq(v128.load(start), unit));
  let count = ctz(~(low | (i8x16.bitmask(i8x16.eq(v128.load(start, 16), unit)) << 16)));
  if (count === 32) count += ctz(~i8x16.bitmask(i8x16.eq(v128.load(start, 32), unit)));
  if (byteAt(start + count) !== Ascii.Less || count > select<i32>(Max.IndentTabs, Max.IndentSpaces, isTabs)) return 0;
  putOp(select<i32>(Op.IndentTabs, Op.IndentSpaces, isTabs) + count);
  return start + count;
}

/** A run of text that ends at markup. @inline */
export function text(start: i32): i32 {
  let isIgnorable = false;
  if (byteAt(start) <= Ascii.Space) {
    const isReturn = load<u16>(start) === CR_LF;
    if ((get(get(Register.Top) + Frame.Id) & IdBit.ElementContent) !== 0) {
      isIgnorable = byteAt(skipSpace(start)) === Ascii.Less;
    } else if (isReturn || byteAt(start) === Ascii.LineFeed) {
      const next = indentation(start + 1 + <i32>isReturn);
      if (next !== 0) return next;
    }
  }
  const firstUnit = units();
  const end = copyValue(start, TEXT_STOPS, Ascii.Less);
  if (end === 0) return 0;
  const length = units() - firstUnit;
  if (isIgnorable) putRecord(Op.FlaggedText, TextBit.Ignorable, length);
  else if (length <= Max.ShortText) putOp(Op.ShortText + length);
  else putRecord(Op.Text, 0, length);
  return end;
}

/** At `<!`: a comment or a CDATA section. */
export function section(start: i32): i32 {
  const isComment = get(start) === COMMENT_START;
  if (!isComment && load<u64>(start, 1) !== CDATA_START) return 0;
  const firstUnit = units();
  const end = copyValue(start + (isComment ? 4 : 9), isComment ? COMMENT_STOPS : CDATA_STOPS, -1);
  if (end === 0) return 0;
  putRecord(isComment ? Op.Comment : Op.FlaggedText, isComment ? 0 : TextBit.Cdata, units() - firstUnit);
  return end + 3;
}
