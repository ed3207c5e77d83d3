/** 96 random bits in hexadecimal, for a name that no other process may draw. */
export function randomDigits(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(3)), (word) => word.toString(16).padStart(8, '0')).join('');
}
