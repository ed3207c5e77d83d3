// What takes a contender's output. Each of these reads every text and every attribute value into a tally.

export class TallyReceiver {
  constructor(tally) {
    this.tally = tally;
  }

  startElement(_name, attributes) {
    tallyStartTag(attributes, this.tally);
  }

  endElement() {}

  text(value) {
    this.tally.text(value);
  }
}

function tallyStartTag(attributes, tally) {
  tally.elements++;
  for (let i = 0; i < attributes.length; i++) tally.attribute(attributes.value(i));
}

export function push(buffer, tally) {
  buffer.replay(new TallyReceiver(tally));
}

export function pull(buffer, tally) {
  const reader = buffer.reader();
  for (let type = reader.next(); type !== null; type = reader.next()) {
    if (type === 'startElement') tallyStartTag(reader.attributes, tally);
    else if (type === 'text') tally.text(reader.value);
  }
}

/** Gives a `sax` parser its handlers. The same ones serve `sax` itself and `replayToSax`. */
export function withSaxHandlers(parser, tally) {
  parser.onopentag = ({ attributes }) => {
    tally.elements++;
    for (const name in attributes) tally.rawAttribute(name, attributes[name]);
  };
  parser.onclosetag = () => {};
  parser.ontext = (value) => tally.text(value);
  parser.oncdata = parser.ontext;
  parser.onerror = fail;
  return parser;
}

export function fail(error) {
  throw error;
}

function walkElement(value, tally) {
  tally.elements++;
  if (typeof value === 'string') tally.text(value);
  else walkObject(value, tally);
}

/** Walks plain objects with `@attribute` and `#text` keys. */
export function walkObject(object, tally) {
  for (const key in object) {
    const value = object[key];
    if (key[0] === '@') tally.rawAttribute(key.slice(1), value);
    else if (key === '#text') tally.text(value);
    else if (Array.isArray(value)) for (const member of value) walkElement(member, tally);
    else walkElement(value, tally);
  }
}

/** Walks `{ name, attributes, children }` nodes. */
export function walkOrdered({ attributes, children }, tally) {
  tally.elements++;
  for (const name in attributes) tally.attribute(attributes[name]);
  for (const child of children) {
    if (typeof child === 'string') tally.text(child);
    else walkOrdered(child, tally);
  }
}

/** Makes the two parts of a contender that writes XML. Its output is read back by libxml2. */
export async function writing(write) {
  const { tallyReference } = await import('../reference.mjs');
  return {
    run(input) {
      const xml = write(input);
      // Reading a character flattens a rope, which would otherwise leave the copying to whoever uses the string.
      return { xml, middle: xml.charCodeAt(xml.length >> 1) };
    },
    read: ({ xml }, tally) => tallyReference(xml, tally),
  };
}
