// How fast-xml-parser guesses the type of a value, with its default `numberParseOptions`.

export type FxpScalar = string | number | boolean;

const HEXADECIMAL = /^[-+]?0x[0-9a-fA-F]+$/;
const SCIENTIFIC = /^[-+]?(?!00+[eE])\d*(?:\.\d*)?[eE][-+]?\d+$/;
const DECIMAL = /^[-+]?(\d*)(?:\.(\d*))?$/;
const NUMBER_START = /^[-+.\d]/;

/** The digits as JavaScript would print them, were no precision lost. */
function shortestForm(whole: string, fraction: string): string {
  let end = fraction.length;
  while (fraction[end - 1] === '0') end--;
  return (whole.replace(/^0+/, '') || '0') + (end === 0 ? '' : `.${fraction.slice(0, end)}`);
}

function numberOf(text: string): number | undefined {
  if (HEXADECIMAL.test(text)) return Number.parseInt(text, 16);
  const number = Number(text);
  if (!Number.isFinite(number)) return undefined;
  const parts = DECIMAL.exec(text);
  if (parts === null) return SCIENTIFIC.test(text) ? number : undefined;
  const printed = String(Math.abs(number));
  // A number that prints with an exponent is taken even though digits are lost.
  return number === 0 || printed.includes('e') || printed === shortestForm(parts[1], parts[2] ?? '')
    ? number
    : undefined;
}

/** A boolean or a number if the text looks like one, and otherwise the text, untrimmed. */
export function guessValue(text: string): FxpScalar {
  const trimmed = text.trim();
  if (trimmed === 'true' || trimmed === 'false') return trimmed === 'true';
  return (NUMBER_START.test(trimmed) ? numberOf(trimmed) : undefined) ?? text;
}
