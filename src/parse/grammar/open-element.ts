import type { QName } from '../../model/name.js';
import type { NameSymbol } from './symbols.js';

/** An element whose end tag the parser has yet to read. */
export class OpenElement {
  readonly parent: OpenElement | undefined;
  readonly depth: number;
  readonly symbol: NameSymbol;
  readonly name: QName;
  /** The state of the bindings before its declarations. */
  readonly bindingsMark: number;
  /** Where its start tag begins, in bytes of UTF-8 since the start of the input. */
  readonly offset: number;
  /** Whether the DTD lets it hold only elements. */
  readonly hasElementContent: boolean;
  /** Worked out from `offset` just before those bytes are dropped, or when an error needs them. */
  line = 0;
  column = 0;
  /** The path down to it, and as much of its end as a message shows. Worked out when a fault first needs them. */
  path = '';
  pathEnd = '';

  constructor(
    parent: OpenElement | undefined,
    symbol: NameSymbol,
    name: QName,
    bindingsMark: number,
    offset: number,
    hasElementContent: boolean,
  ) {
    this.parent = parent;
    this.depth = parent === undefined ? 1 : parent.depth + 1;
    this.symbol = symbol;
    this.name = name;
    this.bindingsMark = bindingsMark;
    this.offset = offset;
    this.hasElementContent = hasElementContent;
  }
}

/** The names from the root down to this element. */
export function namesDownTo(innermost: OpenElement | undefined): QName[] {
  const names: QName[] = [];
  for (let element = innermost; element !== undefined; element = element.parent) names.push(element.name);
  return names.reverse();
}
