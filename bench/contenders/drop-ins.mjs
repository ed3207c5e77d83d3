// Each drop-in and its original, given the same string and run by the same code.

import { walkObject, withSaxHandlers } from './consumers.mjs';
import { decode } from './decode.mjs';

const FXP_OPTIONS = { ignoreAttributes: false, attributeNamePrefix: '@', ignoreDeclaration: true, ignorePiTags: true };

function walkXml2js(element, tally) {
  tally.elements++;
  if (typeof element === 'string') return tally.text(element);
  const { _: text = '', $: attributes, ...children } = element;
  tally.text(text);
  for (const name in attributes) tally.rawAttribute(name, attributes[name]);
  for (const child of Object.values(children).flat()) walkXml2js(child, tally);
}

const USES = {
  'fast-xml-parser': ({ XMLParser }) => ({
    run: (text) => new XMLParser(FXP_OPTIONS).parse(text),
    // Text that has become a number has lost its characters, so only the counts can be checked.
    read: (result, tally) =>
      walkObject(
        JSON.parse(JSON.stringify(result), (_, value) => (typeof value === 'object' ? value : String(value))),
        tally,
      ),
    leavesReferences: true,
  }),

  xml2js: ({ parseString }) => ({
    run(text) {
      let root;
      parseString(text, (error, result) => {
        if (error) throw error;
        [root] = Object.values(result);
      });
      return root;
    },
    read: walkXml2js,
  }),

  sax: ({ parser }) => ({ run: (text, tally) => withSaxHandlers(parser(true), tally).write(text).close() }),
};

function contender(label, specifier, use, isOurs) {
  async function load() {
    const library = await import(specifier);
    return { prepare: decode, ...use(library.default ?? library) };
  }
  return { label, isOurs, load };
}

export const DROP_INS = Object.fromEntries(
  Object.entries(USES).flatMap(([name, use]) => [
    [`original-${name}`, contender(name, name, use, false)],
    [`drop-in-${name}`, contender(`/${name}`, `xml-stream-buffer/${name}`, use, true)],
  ]),
);
