// The kernel reads the common tokens of XML 1.0 straight into the open block. It has no errors of its own: at
// anything else, ill-formed or only unusual, it stops before that token, and the TypeScript parser reads it.
import { Ascii } from '../../grammar/ascii';
import { Address, Register } from '../layout';
import { forgetGuess } from './keys';
import { locate, pass } from './locations';
import { byteAt, get, set } from './memory';
import { endTag, startTag } from './tags';
import { section, text } from './text';

export { forgetKeys } from './keys';
export { forgetBindings } from './namespaces';
export { count, prepare } from './utf8';

/** @inline */
function token(at: i32): i32 {
  if (byteAt(at) !== Ascii.Less) return text(at);
  const byte = byteAt(at + 1);
  if (byte === Ascii.Slash) return endTag(at + 2);
  if (byte > Ascii.Question) return startTag(at + 1);
  return byte === Ascii.Bang ? section(at) : 0;
}

/** Reads tokens until the block is full, the root has ended, or one must be handed over. */
function tokens(start: i32): i32 {
  let at = start;
  while (get(Register.Structure) < get(Register.StructureLimit) && get(Register.Content) < get(Register.ContentLimit)) {
    const content = get(Register.Content);
    const surplus = get(Register.Surplus);
    const next = token(at);
    if (next === 0) {
      set(Register.Content, content);
      set(Register.Surplus, surplus);
      break;
    }
    at = next;
    if (get(Register.Top) === get(Register.Floor)) break;
  }
  return at;
}

/** The same one token at a time, with its place. Asking for that in the loop above would slow every parse by 5%. */
function placedTokens(start: i32): i32 {
  const isLocated = get(Register.Line) !== 0;
  const limit = get(Register.StructureLimit);
  let at = start;
  while (get(Register.Structure) < limit) {
    const structure = get(Register.Structure);
    const log = get(Register.Log);
    if (log !== 0) {
      set(log, structure);
      set(log + 4, at);
      set(Register.Log, log + 8);
    }
    if (isLocated) locate();
    set(Register.StructureLimit, get(Register.Structure) + 1);
    const next = tokens(at);
    if (next === at) {
      set(Register.Structure, structure);
      break;
    }
    if (isLocated) pass(at, next);
    at = next;
    if (get(Register.Top) === get(Register.Floor) || get(Register.Content) >= get(Register.ContentLimit)) break;
  }
  return at;
}

/** Starts from the registers, and leaves its state in them. */
export function run(): void {
  const at = get(Register.Input);
  set(Register.Top, Address.Frames);
  set(Register.Bindings, Address.Bindings);
  forgetGuess();
  const isPlaced = (get(Register.Log) | get(Register.Line)) !== 0;
  set(Register.Input, isPlaced ? placedTokens(at) : tokens(at));
}
