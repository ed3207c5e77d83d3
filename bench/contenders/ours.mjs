import { Tally } from '../answer.mjs';
import { pull, push, TallyReceiver, walkObject, walkOrdered, withSaxHandlers, writing } from './consumers.mjs';
import { decode } from './decode.mjs';

/** A contender that `make` builds from the package's main entry. */
export function ours(label, make) {
  return { label, isOurs: true, load: async () => make(await import('xml-stream-buffer')) };
}

/** Sends a buffer to many kinds of receiver, so that V8 can no longer specialize the replay loop for one. */
export function useManyReceivers(buffer, { Builder, XmlWriter }) {
  const tally = new Tally(false);
  const receivers = [
    new Builder(),
    new XmlWriter((piece) => tally.text(piece)),
    { startElement: (name) => tally.text(name.local) },
    { endElement: (name) => tally.text(name.uri) },
    { text: (value) => tally.text(value) },
    { startElement: (_, attributes) => attributes.get('id'), text: (value) => value.trim() },
    { text() {}, endElement() {}, startElement() {} },
    { comment() {}, startElement: (name, _, scope) => scope.resolve(name.prefix), endElement() {} },
  ];
  for (const receiver of receivers) buffer.replay(receiver);
  buffer.toCanonical();
  buffer.toString({ indent: 2 });
  buffer.toObject();
  return buffer;
}

/** The document with one more element, at the end of its root. Removing that gives the expected answer. */
function withSpareElement(bytes, { parse }) {
  const document = parse(bytes);
  const text = document.toString({ selfClose: false });
  const at = text.lastIndexOf(`</${document.name.qname}>`);
  return parse(`${text.slice(0, at)}<spare-element>text</spare-element>${text.slice(at)}`);
}

function removing(path) {
  return ours(`without('${path}')`, (library) => ({
    prepare: (bytes) => withSpareElement(bytes, library),
    run: (buffer) => buffer.without(path),
    read: push,
  }));
}

async function saxReplayer() {
  const [{ default: sax }, { replayToSax }] = await Promise.all([import('sax'), import('xml-stream-buffer/interop')]);
  return (buffer, tally) => replayToSax(buffer, withSaxHandlers(sax.parser(true), tally));
}

export const OURS = {
  parse: ours('parse', ({ parse }) => ({ run: (bytes) => parse(bytes), read: push })),

  'parse-js': ours("parse, engine 'js'", ({ parse }) => ({
    run: (bytes) => parse(bytes, { engine: 'js' }),
    read: push,
  })),

  'parse-locations': ours('parse with locations', ({ parse }) => ({
    run: (bytes) => parse(bytes, { locations: true }),
    read: push,
  })),

  'parse-string': ours('parse', ({ parse }) => ({ prepare: decode, run: (text) => parse(text), read: push })),

  push: ours('push replay', ({ parse }) => ({ prepare: parse, run: push })),

  'parse-push': ours('parse + first replay', ({ parse }) => ({ run: (bytes, tally) => push(parse(bytes), tally) })),

  pull: ours('pull replay', ({ parse }) => ({ prepare: parse, run: pull })),

  'push-filters': ours('stripComments, stripSpace, dropRedundantNamespaces', async ({ parse }) => {
    const { dropRedundantNamespaces, pipe, stripComments, stripSpace } = await import('xml-stream-buffer/pipeline');
    const filters = pipe(stripComments, stripSpace, dropRedundantNamespaces);
    return { prepare: parse, run: (buffer, tally) => buffer.replay(filters(new TallyReceiver(tally))) };
  }),

  'to-object': ours('parse + toObject', ({ parse }) => ({ run: (bytes) => parse(bytes).toObject(), read: walkObject })),

  'to-ordered': ours('parse + toObject, ordered', ({ parse }) => ({
    run: (bytes) => parse(bytes).toObject({ ordered: true }),
    read: walkOrdered,
  })),

  'to-canonical': ours('toCanonical', async ({ parse }) => ({
    prepare: parse,
    ...(await writing((buffer) => buffer.toCanonical())),
  })),

  'to-exclusive': ours('toCanonical, exclusive', async ({ parse }) => ({
    prepare: parse,
    ...(await writing((buffer) => buffer.toCanonical({ exclusive: true }))),
  })),

  'to-string': ours('toString', async ({ parse }) => ({
    prepare: parse,
    ...(await writing((buffer) => buffer.toString())),
  })),

  'from-binary': ours('fromBinary', ({ parse, fromBinary }) => ({
    prepare: (bytes) => parse(bytes).toBinary(),
    run: (stored) => fromBinary(stored),
    read: push,
  })),

  without: removing('/*/spare-element'),

  'without-deep': removing('//spare-element'),

  concat: ours('concat', ({ parse, concat }) => ({ prepare: parse, run: (buffer) => concat([buffer]), read: push })),

  'parse-to-sax': ours('parse + replayToSax', async ({ parse }) => {
    const replay = await saxReplayer();
    return { run: (bytes, tally) => replay(parse(bytes), tally) };
  }),

  'replay-to-sax': ours('replayToSax', async ({ parse }) => ({ prepare: parse, run: await saxReplayer() })),

  first: ours('first', ({ parse }) => ({
    prepare: parse,
    run: (buffer) => buffer.first('/Envelope/Body/*'),
    read: push,
  })),
};
