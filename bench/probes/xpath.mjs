// From bytes to the answer of one query, in this package or in libxml2-wasm.
import { NAMESPACES as namespaces } from '../queries.mjs';

const ENGINES = {
  async ours() {
    const { parse } = await import('xml-stream-buffer');
    return (bytes, query) => parse(bytes).evaluate(query, { namespaces });
  },
  async libxml2() {
    const { XmlDocument } = await import('libxml2-wasm');
    return (bytes, query) => {
      const document = XmlDocument.fromBuffer(bytes);
      const result = document.eval(query, namespaces);
      const answer = Array.isArray(result) ? result.map((node) => node.content) : result;
      document.dispose();
      return answer;
    };
  },
};

let ask;
let pass;

/** Gives the answer for each document. */
export async function load(engine, documents, query) {
  ask ??= await ENGINES[engine]();
  pass = () => documents.map((bytes) => ask(bytes, query));
  return pass();
}

/** The mean time of a pass, in seconds, over a run of about `seconds`. */
export function sample(seconds) {
  const start = performance.now();
  let passes = 0;
  do {
    globalThis.lastResult = pass();
    passes++;
  } while (performance.now() - start < 1000 * seconds);
  return (performance.now() - start) / 1000 / passes;
}
