import { DOMImplementation } from '@xmldom/xmldom';
import { parse } from '../../src/index.js';
import { replayToSax2, toFastXmlParser } from '../../src/interop/index.js';
import { inCappedHeap } from '../support/heap.js';

const pipeline = require('../../src/pipeline/index.js');

const unread = () => parse('<!DOCTYPE a SYSTEM "a.dtd"><a>J&ouml;rg</a>');

/** Each stage that takes options, with those that it needs. */
const WITH_OPTIONS = {
  cdataElements: { elements: 'a' },
  checkEvents: {},
  decomposeItems: {},
  dropUnusedNamespaces: {},
  indent: {},
  mapCharacters: { map: { x: 'y' } },
  normalizeSequence: {},
  normalizeUnicode: {},
  Outputter: {},
  stripSpace: {},
  traceEvents: { log() {} },
};

describe('an entity that was not read stays as its reference', () => {
  test.each([...Object.keys(WITH_OPTIONS), 'dropRedundantNamespaces', 'stripComments', 'trackPath'])(
    'for a receiver of text behind %s',
    (name) => {
      let text = '';
      const stage = pipeline[name]({ text: (value) => (text += value) }, WITH_OPTIONS[name]);
      unread().replay(stage);
      stage.close();
      expect(text.trim()).toBe('J&ouml;rg');
    },
  );

  test('behind tee and an event buffer, in a SAX2 handler, in the DOM and in objects', () => {
    const texts = ['', '', ''];
    const into = (i) => (value) => (texts[i] += value);
    const held = new pipeline.EventBuffer();
    unread().replay(pipeline.tee({ text: into(0), binary() {}, append() {} }, held));
    held.replay({ text: into(1) });
    replayToSax2(unread(), { characters: into(2) });
    const node = unread().appendTo(new DOMImplementation().createDocument(null, null));
    expect([...texts, node.textContent, toFastXmlParser(unread()).a]).toEqual(Array(5).fill('J&ouml;rg'));
  });
});

test('a misspelt option gets one warning that names the function', () => {
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  for (const [name, options] of Object.entries(WITH_OPTIONS)) pipeline[name]({}, { ...options, slip: 1 }).cloneFor({});
  replayToSax2(parse('<a/>'), {}, { fragment: true, firstElement: true });
  const messages = warn.mock.calls.map(([message]) => message);
  warn.mockRestore();
  expect(messages.map((message) => message.split(' ')[1])).toEqual([...Object.keys(WITH_OPTIONS), 'replayToSax2']);
  expect(messages.at(-1)).toContain('firstElementOnly');
});

test('a string that is kept from the DOM holds only itself', () => {
  const bytes = inCappedHeap(
    async ({ lib, load, retained }, from) => {
      const { DOMImplementation } = load('node:module').createRequire(from)('@xmldom/xmldom');
      const titles = () => {
        const xml = `<a>${`<t id="an id of some length">a title of some length</t><!--${'x'.repeat(8000)}-->`.repeat(2000)}</a>`;
        const root = lib.parse(xml).appendTo(new DOMImplementation().createDocument(null, null));
        return Array.from(root.getElementsByTagName('t'), (node) => [node.firstChild.data, node.getAttribute('id')]);
      };
      titles();
      return (await retained(titles)).bytes;
    },
    { input: __filename },
  );
  expect(bytes).toBeLessThan(3e6);
});

test('names read with namespaces off pass through an Outputter', () => {
  const collector = new pipeline.SequenceCollector();
  parse('<p:a xmlns="u" q:r:s="1"/>', { xmlns: false }).replay(collector);
  expect(collector.first.toString()).toBe('<p:a xmlns="u" q:r:s="1"/>');
});
