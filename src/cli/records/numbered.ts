/** Enough that names sort in the order of their numbers. */
const DIGITS = 8;

export const NUMBERED: RegExp = new RegExp(`^[0-9]{${DIGITS},}\\.xml$`);

export function numbered(number: number): string {
  return `${String(number).padStart(DIGITS, '0')}.xml`;
}
