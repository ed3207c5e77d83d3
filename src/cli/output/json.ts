type Sink = (text: string) => void;

interface Container {
  /** An array has none. */
  readonly keys: string[] | undefined;
  readonly values: unknown[];
  index: number;
}

/** What `JSON.stringify` writes, with no recursion and in pieces. */
function writeInPieces(root: unknown, unit: string, sink: Sink): void {
  const open: Container[] = [];
  const newLine = (): string => (unit === '' ? '' : `\n${unit.repeat(open.length)}`);
  const begin = (value: unknown): string => {
    const values = typeof value === 'object' && value !== null ? Object.values(value) : [];
    if (values.length === 0) return JSON.stringify(value);
    open.push({ keys: Array.isArray(value) ? undefined : Object.keys(value as object), values, index: 0 });
    return Array.isArray(value) ? '[' : '{';
  };
  sink(begin(root));
  for (let container = open.at(-1); container !== undefined; container = open.at(-1)) {
    const { keys, values } = container;
    const index = container.index++;
    if (index === values.length) {
      open.pop();
      sink(newLine() + (keys === undefined ? ']' : '}'));
    } else {
      const label = keys === undefined ? '' : `${JSON.stringify(keys[index])}:${unit === '' ? '' : ' '}`;
      sink((index === 0 ? '' : ',') + newLine() + label + begin(values[index]));
    }
  }
}

/** Writes JSON of any depth and length. `unit` is the indentation of one level. */
export function writeJson(value: unknown, unit: string, sink: Sink): void {
  let text: string;
  try {
    text = JSON.stringify(value, undefined, unit);
  } catch (error) {
    // Too deep for the stack, or too long for a string.
    if (!(error instanceof RangeError)) throw error;
    writeInPieces(value, unit, sink);
    return;
  }
  sink(text);
}
