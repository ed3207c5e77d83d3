import fc from 'fast-check';
import { attributesOf, Builder, concat, parse, qname } from '../../src/index.js';
import { AttemptFeed, attempt, EventBuffer, stripSpace } from '../../src/pipeline/index.js';
import { shrinkBlocks } from '../../src/store/format/encoder.js';
import { codeOf, EMPTY, eventsOf, fragment, placesOf, richDocument, spy, written } from './support.js';

afterEach(() => shrinkBlocks());

function holding(body) {
  const held = new EventBuffer();
  body(held);
  return (receiver) => held.replay(receiver);
}

describe('EventBuffer', () => {
  test.each([1, 16, undefined])('replays events and locations any number of times (blocks of %s)', (size) => {
    shrinkBlocks(size);
    const document = richDocument();
    for (const buffer of [document, document.children(), concat([document.first('//a'), parse('<z/>')])]) {
      const direct = (receiver) => buffer.replay(receiver);
      const replay = holding(direct);
      expect([eventsOf(replay), eventsOf(replay)]).toEqual([eventsOf(direct), eventsOf(direct)]);
      expect(placesOf(replay)).toEqual(placesOf(direct));
    }
  });

  test('gives back any run of calls exactly, balanced or not', () => {
    const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('', '\n  ', '\ud83d', 'x'.repeat(300)));
    const name = fc.constantFrom(qname('a'), qname('a', 'urn:a'), qname('p:b', 'urn:p'), qname('xml:lang'));
    const outer = EMPTY.declare({ p: 'urn:p' });
    const scope = fc.constantFrom(EMPTY, outer, outer.declare({}), outer.declare({ '': 'urn:a' }));
    const attributes = fc.array(fc.record({ name, value: text }), { maxLength: 3 }).map((list) => attributesOf(list));
    const call = fc.oneof(
      fc.tuple(fc.constant('startElement'), name, attributes, scope),
      fc.tuple(fc.constant('endElement'), name),
      fc.tuple(fc.constant('text'), text, fc.nat(15)),
      fc.tuple(fc.constantFrom('comment', 'startEntity', 'endEntity', 'skippedEntity'), text),
      fc.tuple(fc.constant('processingInstruction'), text, text),
      fc.tuple(fc.constant('append'), fc.oneof(text, fc.double(), fc.bigInt(), fc.array(fc.boolean()))),
      fc.tuple(fc.constant('binary'), fc.uint8Array(), fc.constant('a/b')),
      fc.constantFrom(['startDocument', { version: '1.1' }], ['endDocument'], ['doctype', { name: 'a' }]),
    );
    const holdsExactly = (calls, size) => {
      shrinkBlocks(size);
      const direct = (receiver) => {
        for (const [event, ...args] of calls) receiver[event](...args);
      };
      expect(eventsOf(holding(direct), 'append', 'binary')).toEqual(eventsOf(direct, 'append', 'binary'));
    };
    const calls = fc.array(call, { maxLength: 40, size: 'max' });
    fc.assert(fc.property(calls, fc.integer({ min: 1, max: 99 }), holdsExactly), { seed: 6, numRuns: 300 });
  });

  test('records on after a replay, even its own, until it is cleared', () => {
    const held = new EventBuffer();
    const xml = () => written((writer) => held.replay(writer));
    expect([held.isEmpty, xml()]).toEqual([true, '']);
    held.append(1);
    expect(xml()).toBe('1');
    held.append(2);
    held.replay(held);
    expect([held.isEmpty, xml()]).toEqual([false, '1 2 1 2']);
    held.clear();
    expect([held.isEmpty, xml()]).toEqual([true, '']);
  });

  test('is not changed by later changes to what it was given', () => {
    const [bytes, items] = [Uint8Array.of(1, 2, 3), ['a']];
    const replay = holding((held) => {
      held.binary(bytes);
      held.append(items);
    });
    bytes.fill(0);
    items.push('b');
    expect(written(replay)).toBe('AQIDa');
  });
});

describe('attempt', () => {
  const failure = new Error('no');
  const failing = (held) => {
    held.startElement('lost');
    throw failure;
  };

  test('passes output on only once the body has succeeded, and returns its result', async () => {
    const next = spy();
    const body = (held) => {
      held.comment('c');
      return next.events.length;
    };
    expect(attempt(next, body)).toBe(0);
    await expect(attempt(next, async (held) => body(await held))).resolves.toBe(1);
    expect(next.events).toEqual(Array(2).fill(['comment', 'c']));
  });

  test('passes nothing on when the body fails, and throws its error', async () => {
    const next = spy();
    expect(() => attempt(next, failing)).toThrow(failure);
    await expect(attempt(next, async (held) => failing(await held))).rejects.toBe(failure);
    const closing = (held) => {
      held.text('x');
      stripSpace(held).close();
      failing(held);
    };
    expect(() => attempt(next, closing)).toThrow(failure);
    expect(next.events).toEqual([]);
  });

  test('nests', () => {
    const body = (outer) => {
      outer.append(1);
      expect(() => attempt(outer, failing)).toThrow(failure);
      attempt(outer, (inner) => inner.append(2));
    };
    expect(written((writer) => attempt(writer, body))).toBe('1 2');
  });

  test('leaves written names to the destination, which knows their namespaces', () => {
    const builder = new Builder();
    builder.startElement('r', { xmlns: 'urn:d', 'xmlns:p': 'urn:p' });
    attempt(builder, (held) => {
      held.startElement('a', { 'p:k': '1', 'xmlns:q': 'urn:q' });
      held.startElement('q:b');
      held.endElement('q:b');
      held.endElement();
      held.endElement();
    });
    expect(builder.finish().toString()).toBe(
      '<r xmlns="urn:d" xmlns:p="urn:p"><a xmlns:q="urn:q" p:k="1"><q:b/></a></r>',
    );
  });

  test('gives any other receiver whole names, attributes and scopes', () => {
    const events = eventsOf((next) =>
      attempt(next, (held) => {
        held.startElement('p:a', { 'xmlns:p': 'urn:p', 'p:k': '1' });
        held.startElement(qname('b', 'urn:d'));
        held.append(1);
        held.endElement();
        held.endElement('p:a');
      }),
    );
    expect(events).toEqual(
      eventsOf((next) => fragment('<p:a xmlns:p="urn:p" p:k="1"><b xmlns="urn:d">1</b></p:a>').replay(next)),
    );
  });

  test('lets a filter judge written names, and says when a prefix is not bound', () => {
    const blank = (name) => (writer) =>
      attempt(stripSpace(writer, { strip: ['a'] }), (held) => {
        held.startElement(name);
        held.text(' ');
        held.endElement();
      });
    expect([written(blank('a')), written(blank('b'))]).toEqual(['<a/>', '<b> </b>']);
    expect(codeOf(() => written(blank('p:a')))).toBe('undeclared-prefix');
  });

  test('refuses output that comes too late to be passed on', () => {
    const late = attempt({}, (held) => held);
    expect(codeOf(() => late.text('x'))).toBe('misplaced-event');
  });
});

describe('AttemptFeed', () => {
  test('replays once, at close, and leaves the destination open', () => {
    const next = spy('append');
    const feed = new AttemptFeed(next);
    feed.append(1);
    expect(next.events).toEqual([]);
    feed.close();
    feed.close();
    expect(next.events).toEqual([['append', 1]]);
    expect(codeOf(() => feed.fail())).toBe('misplaced-event');
  });

  test('once failed, discards what it had and ignores the rest', () => {
    const next = spy('append');
    const feed = new AttemptFeed(next);
    feed.append(1);
    feed.fail('first');
    feed.fail('second');
    feed.append(2);
    richDocument().replay(feed);
    expect([feed.failed, feed.error, feed.isEmpty]).toEqual([true, 'first', true]);
    feed.close();
    expect(next.events).toEqual([]);
  });
});
