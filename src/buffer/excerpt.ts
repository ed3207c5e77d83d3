import { clip, excerptOf } from '../model/error.js';
import { Cursor, Event } from '../store/format/cursor.js';
import { Extent, Range } from '../store/store.js';

/** More than an excerpt shows on either side of its caret. */
const CONTEXT_LENGTH = 160;

function oneLine(text: string): string {
  return text.replace(/\s*\n\s*/g, ' ');
}

/** The cursor's event much as it was written. Of long text it gives the side that faces the caret. */
function render(cursor: Cursor, event: Event, isBefore = false): string {
  switch (event) {
    case Event.StartElement:
      return `<${cursor.element.qname}${renderAttributes(cursor, 0, cursor.attributes.length)}>`;
    case Event.EndElement:
      return `</${cursor.element.qname}>`;
    case Event.Text:
      return oneLine(isBefore ? cursor.value.slice(-CONTEXT_LENGTH) : cursor.value.slice(0, CONTEXT_LENGTH));
    case Event.Binary:
      return '…';
    case Event.Comment:
      return `<!--${clip(cursor.value)}-->`;
    case Event.Instruction:
      return `<?${cursor.target} ${clip(cursor.value)}?>`;
    case Event.SkippedEntity:
      return `&${cursor.value};`;
    default:
      return '';
  }
}

function renderAttributes({ attributes }: Cursor, start: number, end: number): string {
  let text = '';
  for (let i = start; i < end; i++) text += ` ${attributes.name(i).qname}="${clip(attributes.value(i))}"`;
  return text;
}

/**
 * Rebuilds the content around a cursor's event, with a caret at the event or at one of its attributes. It reads only
 * the cursor's own block, so its cost does not grow with the buffer.
 */
export function excerptAt(range: Range, cursor: Cursor, event: Event, attribute: number): string | undefined {
  const { block, eventOffset } = cursor;
  const start = block === range.block ? range : new Range(range.store, block, 0, 0, Extent.Whole, range.context);
  const probe = new Cursor(start);
  let before = '';
  for (let seen = probe.next(); probe.eventOffset < eventOffset; seen = probe.next()) {
    if (seen !== Event.None) {
      before = (before + render(probe, seen, true)).slice(-CONTEXT_LENGTH);
    } else if (probe.block === block && probe.passOuterEndTag()) {
      before = '…';
    } else {
      break;
    }
  }
  let after = render(cursor, event);
  if (attribute >= 0) {
    before += `<${cursor.element.qname}${renderAttributes(cursor, 0, attribute)} `;
    after = `${renderAttributes(cursor, attribute, cursor.attributes.length).slice(1)}>`;
  }
  while (event !== Event.None && after.length < CONTEXT_LENGTH) {
    const seen = probe.next();
    if (seen === Event.None) break;
    after += render(probe, seen);
  }
  return before + after === '' ? undefined : excerptOf(before, after);
}
