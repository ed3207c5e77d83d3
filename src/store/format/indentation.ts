import { Max, Op } from './opcodes.js';

const enum Ascii {
  Tab = 0x09,
  LineFeed = 0x0a,
  Space = 0x20,
  Less = 0x3c,
}

/** Where the markup begins, if a line feed and an indent that one opcode can hold lead from `start` to it; or -1. */
export function indentEnd(bytes: Uint8Array, start: number, end: number): number {
  if (start + 1 >= end || bytes[start] !== Ascii.LineFeed) return -1;
  const unit = bytes[start + 1] === Ascii.Tab ? Ascii.Tab : Ascii.Space;
  const last = Math.min(end - 1, start + 1 + (unit === Ascii.Tab ? Max.IndentTabs : Max.IndentSpaces));
  let pos = start + 1;
  while (pos < last && bytes[pos] === unit) pos++;
  return bytes[pos] === Ascii.Less ? pos : -1;
}

/** The opcode for what `indentEnd` found. */
export function indentOp(bytes: Uint8Array, start: number, end: number): number {
  return (bytes[start + 1] === Ascii.Tab ? Op.IndentTabs : Op.IndentSpaces) + end - start - 1;
}
