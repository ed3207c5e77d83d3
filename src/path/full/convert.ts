import type { Scalar } from '../syntax.js';

const NUMBER = /^[ \t\r\n]*-?(?:\d+(?:\.\d*)?|\.\d+)[ \t\r\n]*$/;

/** XPath's `number()`. Its numbers have no exponent and no plus sign. */
export function toNumber(value: Scalar): number {
  return typeof value !== 'string' || NUMBER.test(value) ? Number(value) : Number.NaN;
}

/** XPath's `string()`: the fewest digits that tell a number from all others, and never an exponent. */
export function toText(value: Scalar): string {
  const text = String(value);
  if (typeof value !== 'number' || !text.includes('e')) return text;
  const [mantissa, exponent] = text.split('e');
  const digits = mantissa.replace(/[-.]/g, '');
  const plain = +exponent < 0 ? `0.${'0'.repeat(-exponent - 1)}${digits}` : digits.padEnd(+exponent + 1, '0');
  return value < 0 ? `-${plain}` : plain;
}
