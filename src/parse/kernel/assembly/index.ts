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
export function run(): void {
  let at = get(Register.Input);
  set(Register.Top, Address.Frames);
  set(Register.Bindings, Address.Bindings);
  let log = get(Register.Log);
  forgetGuess();
  while (get(Register.Structure) < get(Register.StructureLimit) && get(Register.Content) < get(Register.ContentLimit)) {
    const content = get(Register.Content);
    const surplus = get(Register.Surplus);
    if (log !== 0) {
      set(log, get(Register.Structure));
      set(log + 4, at);
      log += 8;
    }
    const structure = get(Register.Structure);
    if (get(Register.Line) !== 0) locate();
    const next = token(at);
    if (next === 0) {
      set(Register.Structure, structure);
      set(Register.Content, content);
      set(Register.Surplus, surplus);
      break;
    }
    if (get(Register.Line) !== 0) pass(at, next);
    at = next;
    if (get(Register.Top) === get(Register.Floor)) break;
  }
  set(Register.Input, at);
  set(Register.Log, log);
}
