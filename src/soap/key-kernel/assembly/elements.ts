// Writes down what tags and text mean, as `KeyReader` does. It gives up where that would go back and fill a gap.
import { Token } from '../../key-token';
import { Address, Binding, Element, Name, Room, Sorted, State, Trait, Word } from '../layout';
import { copy, fail, lengthOf, out, putEnd, putSpelt, takeBackTo } from './output';
import { addState, bindingOf, bindingsEnd, find, hasState, putValue, skipSpace, unbindFrom } from './values';

/** The first entry stands for what is outside the root. */
const OUTSIDE: i32 = Address.Open;
const ROOT: i32 = Address.Open + Element.Size;
const LINE_FEED = 10;

let innermost: i32 = 0;
/** Where the declarations of the next start tag begin. */
let ownBindings: i32 = 0;
let attributesEnd: i32 = 0;
let indents: i32 = 0;
let headers: i32 = 0;
let bodies: i32 = 0;
let textEnd: i32 = 0;
let textUnits: i32 = 0;
let hasCdata: bool = false;
/** Whether the store has the text as indentation, so that it need not be looked at. */
let isStockIndent: bool = false;

export function beginElements(): void {
  innermost = OUTSIDE;
  ownBindings = bindingsEnd;
  attributesEnd = Address.Attributes;
  indents = 0;
  headers = 0;
  bodies = 0;
  clearText();
}

export function isSoundEnvelope(): bool {
  return innermost === OUTSIDE && headers <= 1 && bodies === 1;
}

/** @inline */
function hasTrait(name: i32, bits: i32): bool {
  return (load<i32>(name, Name.Traits) & bits) !== 0;
}

/** @inline */
function clearText(): void {
  textEnd = Address.Text;
  textUnits = 0;
  hasCdata = false;
}

export function addText(start: i32, length: i32, units: i32, isCdata: bool, isIndent: bool): void {
  if (textEnd + length > Address.Text + Room.Message) {
    fail();
    return;
  }
  isStockIndent = isIndent && textUnits === 0;
  if (isCdata && units > 0) hasCdata = true;
  textEnd = copy(textEnd, start, length);
  textUnits += units;
}

function putText(element: i32): void {
  const isBlank = isStockIndent || skipSpace(Address.Text, textEnd) === textEnd;
  if (isBlank && hasState(element, State.IsFrame)) return;
  const isIndent = isBlank && !hasCdata && (isStockIndent || find(LINE_FEED, Address.Text, textEnd) < textEnd);
  if (isIndent && hasState(element, State.HasChildren)) {
    indents++;
    return;
  }
  addState(element, State.HasText);
  const isName = hasTrait(load<i32>(element, Element.Name), Trait.ElementHoldsName);
  putValue(element, Address.Text, textEnd, textUnits, isName, false);
}

/** @inline */
function flushText(): void {
  if (textUnits > 0 && innermost !== OUTSIDE) putText(innermost);
  clearText();
}

/** Comes before the declarations of a start tag, which do not reach the text before it. */
export function beforeChild(): void {
  addState(innermost, State.HasChildren);
  flushText();
}

function compare(a: i32, b: i32): i32 {
  const order = memory.compare(a + Word.Bytes, b + Word.Bytes, min(lengthOf(a), lengthOf(b)));
  return order !== 0 ? order : lengthOf(a) - lengthOf(b);
}

function comesBefore(a: i32, b: i32): bool {
  const field = load<i32>(a, Name.Local) === load<i32>(b, Name.Local) ? Name.Namespace : Name.Local;
  return compare(load<i32>(a + field), load<i32>(b + field)) < 0;
}

/** Lists an attribute of the next start tag, in its place by name. */
export function addAttribute(name: i32, start: i32, end: i32, units: i32): void {
  if (attributesEnd === Address.Attributes + Sorted.Size * Room.Attributes) {
    fail();
    return;
  }
  let place = attributesEnd;
  for (; place > Address.Attributes && comesBefore(name, load<i32>(place - Sorted.Size)); place -= Sorted.Size) {
    v128.store(place, v128.load(place - Sorted.Size));
  }
  store<i32>(place, name, Sorted.Name);
  store<i32>(place, start, Sorted.Start);
  store<i32>(place, end, Sorted.End);
  store<i32>(place, units, Sorted.Units);
  attributesEnd += Sorted.Size;
}

function putAttributes(element: i32): void {
  for (let place: i32 = Address.Attributes; place < attributesEnd; place += Sorted.Size) {
    const name = load<i32>(place, Sorted.Name);
    putSpelt(Token.Attribute, load<i32>(name, Name.Namespace), load<i32>(name, Name.Local));
    const start = load<i32>(place, Sorted.Start);
    const end = load<i32>(place, Sorted.End);
    const isName = hasTrait(name, Trait.AttributeHoldsName);
    putValue(element, start, end, load<i32>(place, Sorted.Units), isName, hasTrait(name, Trait.ListsPrefixes));
  }
  attributesEnd = Address.Attributes;
}

/** Notes whether it is the Envelope or a part of it. */
function noteFrame(element: i32, name: i32): void {
  const root = load<i32>(ROOT, Element.Name);
  if (!hasTrait(root, Trait.Envelope)) fail();
  if (load<i32>(name, Name.Namespace) !== load<i32>(root, Name.Namespace)) return;
  addState(element, State.IsFrame);
  if (hasTrait(name, Trait.Header)) headers++;
  if (hasTrait(name, Trait.Body)) bodies++;
}

/** @inline */
function noteDefaultNamespace(element: i32, parent: i32, namespace: i32): void {
  const outer = load<i32>(parent, Element.DefaultNamespace);
  const isInherited = element !== ROOT && ownBindings === bindingsEnd;
  const inner = isInherited ? outer : load<i32>(bindingOf(0, 0), Binding.Namespace);
  const owner = inner === outer ? load<i32>(parent, Element.DefaultOwner) : element;
  store<i32>(element, inner, Element.DefaultNamespace);
  store<i32>(element, owner, Element.DefaultOwner);
  if (namespace === inner) addState(owner, State.DefaultHasElements);
}

/** Comes after the tag's declarations and attributes. */
export function startElement(name: i32): void {
  if (innermost === OUTSIDE + Element.Size * Room.Depth) {
    fail();
    return;
  }
  const element = innermost + Element.Size;
  const namespace = load<i32>(name, Name.Namespace);
  store<i32>(element, name, Element.Name);
  store<i32>(element, 0, Element.State);
  store<i32>(element, ownBindings, Element.OuterBindings);
  store<i32>(element, indents, Element.FirstIndent);
  if (element <= ROOT + Element.Size) noteFrame(element, name);
  noteDefaultNamespace(element, innermost, namespace);
  store<i32>(element, out, Element.TokenStart);
  putSpelt(Token.Element, namespace, load<i32>(name, Name.Local));
  store<i32>(element, out, Element.TokenEnd);
  if (attributesEnd > Address.Attributes) putAttributes(element);
  innermost = element;
  ownBindings = bindingsEnd;
}

export function endElement(): void {
  const element = innermost;
  if (element === OUTSIDE) {
    fail();
    return;
  }
  flushText();
  // What was passed over turns out to count: indentation below text, or a default namespace that only values use.
  if (hasState(element, State.HasText) && indents > load<i32>(element, Element.FirstIndent)) fail();
  if (hasState(element, State.DefaultHasValues) && !hasState(element, State.DefaultHasElements)) fail();
  const isHeader = hasState(element, State.IsFrame) && hasTrait(load<i32>(element, Element.Name), Trait.Header);
  if (isHeader && out === load<i32>(element, Element.TokenEnd)) takeBackTo(load<i32>(element, Element.TokenStart));
  else putEnd();
  ownBindings = load<i32>(element, Element.OuterBindings);
  unbindFrom(ownBindings);
  innermost = element - Element.Size;
}
