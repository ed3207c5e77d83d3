import { rangeOf } from '../../src/buffer/stream-buffer.js';
import { concat, fromBinary, parse } from '../../src/index.js';
import { Cursor, Event } from '../../src/store/format/cursor.js';
import { deliver, locatorOf, replay } from '../../src/store/format/replay.js';
import { logger } from '../support/event-log.js';
import { forRandomTrees, xmlOf } from '../support/model-tree.js';
import { GOLDEN_NAMES, readGolden } from './golden.js';

/** Notes all that a receiver can see. It has only the named methods, since the loop treats missing ones apart. */
function observe(send, methods) {
  const log = [];
  const plain = logger(log);
  let locator;
  const receiver = {
    setLocator: (given) => {
      locator = given;
    },
  };
  for (const method of methods ?? Object.keys(plain)) {
    receiver[method] = (...values) => {
      plain[method](...values);
      log.push(locator.line, locator.column);
      if (method !== 'startElement') return;
      const [, attributes, scope] = values;
      const details = Array.from({ length: attributes.length }, (_, i) => attributes.details(i));
      log.push(scope.declarations, scope.inherited.values, attributes.elementAnnotation, details);
    };
  }
  send(receiver);
  return log;
}

function replayByCursor(range, receiver) {
  const cursor = new Cursor(range);
  receiver.setLocator(locatorOf(cursor));
  for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
    if (event !== Event.Doctype) deliver(cursor, event, receiver);
  }
}

function expectSameEvents(buffer) {
  const range = rangeOf(buffer);
  for (const methods of [undefined, ['text'], ['startElement'], ['endElement', 'comment']]) {
    const fused = observe((receiver) => replay(range, receiver, false), methods);
    expect(fused).toEqual(observe((receiver) => replayByCursor(range, receiver), methods));
  }
}

test('the fused loop delivers what the cursor does, for documents, marks and forests', () => {
  forRandomTrees((tree, options) => {
    const document = parse(xmlOf(tree), options);
    const marks = document.select('/*/*');
    for (const buffer of [document, document.children(), concat([document, ...marks]), ...marks]) {
      expectSameEvents(buffer);
    }
  }, 80);
});

test.each(GOLDEN_NAMES)('and for every kind of record, in the golden %s', (name) => {
  expectSameEvents(fromBinary(readGolden(name)));
});

test('and on both sides of the limit of each short form', () => {
  const around = (limit, make) => [limit - 1, limit, limit + 1].map(make).join('');
  const attributes = (count) => Array.from({ length: count }, (_, i) => ` a${i}=""`).join('');
  const names = Array.from({ length: 8200 }, (_, i) => (i < 1100 ? `<n${i} a0="v"/>` : `<n${i}/>`)).join('');
  const content = [
    around(63, (length) => `<t>${'x'.repeat(length)}</t>`),
    around(47, (count) => `<t>\n${' '.repeat(count)}</t>`),
    around(15, (count) => `<t>\n${'\t'.repeat(count)}</t>`),
    around(16, (count) => `<t${attributes(count)}/>`),
    around(255, (length) => `<t a0="${'x'.repeat(length)}"/>`),
    around(65_535, (length) => `<t a0="${'x'.repeat(length)}"/>`),
  ];
  // An indented buffer is written through the cursor, and mixed content keeps it from changing.
  const mixed = `<r>mixed${content.join('')}${names}</r>`;
  for (const buffer of [parse(mixed), concat([parse(mixed)]), fromBinary(parse(mixed).first('/r').toBinary())]) {
    expect([buffer.toString() === mixed, buffer.toString({ indent: 1 }) === mixed]).toEqual([true, true]);
  }
});

test('in the built package, more kinds of receiver than the loop has copies all get the same events', () => {
  const built = require('xml-stream-buffer');
  const count = 30_000;
  const buffer = built.parse(`<r>${'\n <a b="c">de<f/></a>'.repeat(count)}</r>`);
  for (let kind = 0; kind < 20; kind++) {
    const seen = { tags: 0, chars: 0 };
    buffer.replay({
      seen,
      startElement: new Function('name', 'attributes', `this.seen.tags += 1 + attributes.length;${' '.repeat(kind)}`),
      text: (value) => (seen.chars += value.length),
    });
    expect(seen).toEqual({ tags: 1 + 3 * count, chars: 4 * count });
  }
});
