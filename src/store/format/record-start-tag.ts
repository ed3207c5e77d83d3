import type { Attributes } from '../../model/attributes.js';
import type { Binding } from '../../model/context/scope.js';
import type { QName } from '../../model/name.js';
import { declarationOf, termLike } from '../names.js';
import type { Encoder } from './encoder.js';

/** Writes the records of a start tag that came as an event. It numbers names in the order in which the parser does. */
export function recordStartTag(
  encoder: Encoder,
  name: QName,
  attributes: Attributes,
  declared: readonly Binding[],
): void {
  const { names, fields, chars } = encoder;
  for (const { prefix, uri } of declared) encoder.declare(names.idOf(declarationOf(prefix, uri)));
  const id = names.idOf(termLike(name));
  if (attributes.elementAnnotation !== undefined) encoder.annotation(-1, attributes.elementAnnotation);
  for (let i = 0; i < attributes.length; i++) {
    const details = attributes.details?.(i);
    if (details !== undefined) encoder.details(i, details);
    encoder.putString(attributes.value(i));
    fields[2 * i] = names.idOf(termLike(attributes.name(i)));
    fields[2 * i + 1] = encoder.chars - chars;
  }
  encoder.startElement(id, attributes.length);
}
