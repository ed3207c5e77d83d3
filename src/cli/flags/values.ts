import { InvalidArgumentError } from 'commander';

/** Splits `NAME=VALUE` at its first `=`. */
export function pairOf(text: string, shape: string): [string, string] {
  const at = text.indexOf('=');
  if (at < 0) throw new InvalidArgumentError(`Write it as ${shape}.`);
  return [text.slice(0, at), text.slice(at + 1)];
}

export function positiveInteger(text: string): number {
  if (!/^[0-9]+$/.test(text) || Number(text) === 0)
    throw new InvalidArgumentError('It must be a whole number, 1 or more.');
  return Number(text);
}

/** For a flag that may be repeated. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** Has the library judge a flag's value, and turns its refusal into a usage error. */
export function checked(check: () => unknown): void {
  try {
    check();
  } catch (error) {
    throw new InvalidArgumentError(`${(error as Error).message.split('\n')[0]}.`);
  }
}
