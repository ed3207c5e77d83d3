import { isBlank } from '../../model/chars.js';
import { XML_NAMESPACE } from '../../model/name.js';
import type { Receiver } from '../../model/receiver.js';
import { replay } from '../../store/format/replay.js';
import type { Range } from '../../store/store.js';
import { isLayout } from '../indenter.js';
import { nilOf, type ObjectOptions } from './object.js';
import { ObjectKeys, setOwn } from './object-keys.js';

/** An element in the ordered object form. */
export interface OrderedElement {
  name: string;
  attributes: Record<string, string>;
  /** Text and elements in document order. With the `nil` option, `null` for a nil element. */
  children: (OrderedElement | string)[] | null;
}

type Content = (OrderedElement | string)[];

/** Drops the layout, unless there is text among the elements or no element at all. */
function withoutLayout(content: Content): Content {
  const texts = content.filter((child) => typeof child === 'string');
  if (texts.length === content.length || !texts.every(isBlank)) return content;
  return content.filter((child) => typeof child !== 'string' || !isLayout(child, 0));
}

/** The ordered form: the one element, or the list of the top level if it holds anything else. */
export function toOrdered(range: Range, { namespaces, nil }: ObjectOptions): OrderedElement | Content {
  const keys = new ObjectKeys(namespaces);
  const open: { element: OrderedElement; siblings: Content; preserves: boolean }[] = [];
  let content: Content = [];
  const receiver: Receiver = {
    startElement(name, attributes, scope) {
      const element: OrderedElement = { name: keys.element(name), attributes: {}, children: [] };
      for (let i = 0; i < attributes.length; i++) {
        const attribute = attributes.name(i);
        const isNil = nil ? nilOf(attribute, attributes.value(i)) : undefined;
        if (isNil === undefined) setOwn(element.attributes, keys.attribute(attribute), attributes.value(i));
        else if (isNil) element.children = null;
      }
      const space = attributes.get('space', XML_NAMESPACE);
      const inParent = open.at(-1)?.preserves ?? scope.inherited.values.space === 'preserve';
      content.push(element);
      open.push({ element, siblings: content, preserves: space === undefined ? inParent : space === 'preserve' });
      content = [];
    },
    endElement() {
      const { element, siblings, preserves } = open.pop() as (typeof open)[number];
      if (element.children !== null) element.children = preserves ? content : withoutLayout(content);
      content = siblings;
    },
    text(value) {
      if (typeof content.at(-1) === 'string') content[content.length - 1] += value;
      else if (value !== '') content.push(value);
    },
  };
  replay(range, receiver, false);
  const top = range.context.inherited.values.space === 'preserve' ? content : withoutLayout(content);
  return top.length === 1 && typeof top[0] !== 'string' ? top[0] : top;
}
