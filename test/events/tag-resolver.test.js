import { Builder, qname } from '../../src/index.js';
import { StreamWriter } from '../../src/interop/index.js';
import { Outputter } from '../../src/pipeline/index.js';

/** By way in: the number of its first generated prefix, and how it writes nested elements with one attribute each. */
const WRITERS = {
  Outputter: [
    0,
    (uris) => {
      const builder = new Builder();
      const out = new Outputter(builder);
      for (const uri of uris) out.startElement('a', [{ name: qname('b', uri), value: '' }]);
      for (const _ of uris) out.endElement();
      return builder.finish();
    },
  ],
  StreamWriter: [
    1,
    (uris) => {
      const writer = new StreamWriter();
      for (const uri of uris) {
        writer.writeStartElement('a');
        writer.writeAttribute('', uri, 'b', '');
      }
      writer.writeEndDocument();
      return writer.finish();
    },
  ],
};

test.each(Object.keys(WRITERS))('%s numbers new prefixes in turn at any depth, and reuses those in force', (name) => {
  const [first, write] = WRITERS[name];
  const numbers = Array.from({ length: 300 }, (_, i) => first + i);
  const prefixes = [];
  write([...numbers, ...numbers].map((number) => `urn:${number}`)).replay({
    startElement: (_, attributes) => prefixes.push(attributes.name(0).prefix),
  });
  expect(prefixes).toEqual([...numbers, ...numbers].map((number) => `ns${number}`));
});
