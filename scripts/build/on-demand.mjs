// Node compiles all of a file that it loads, and that is most of a cold start. So the Node build keeps in its first
// file only what a plain parse runs and what the index exports, and loads each other part of the core on first use.
import { dirname, resolve } from 'node:path';
import { transformSync } from 'esbuild';

const CORE = /^(model\/(?!html-entities)|(events|wasm|store|path|write|buffer|parse|split)\/)/;
const FIRST = 'core';

/** What the parse of a small message runs. */
const FIRST_PARSE = [
  /^model\/(bytes|chars|error|limits|name|options|written-names)\./,
  /^parse\/(kernel\/|options|grammar\/(symbols|declaration)|encoding\/sniff)/,
  /^store\/(names|store|utf8|workspace|format\/encoder)\./,
  /^wasm\/(instantiate|unicode)/,
];

/** The chunks of all the rest. The first match counts. */
const ON_DEMAND = {
  encodings: /^model\/encoding\/(?!labels)/,
  dtd: /^parse\/dtd\//,
  grammar: /^(parse\/|store\/format\/indentation)/,
  stored: /^(store\/(stored|compact)|wasm\/lz4)\//,
  path: /^path\//,
  write: /^write\//,
  split: /^split\//,
  read: /./,
};

/** The chunks that one cannot work without. It loads them at once, since V8 folds only a constant into hot code. */
const NEEDS = {
  dtd: ['grammar'],
  stored: ['read'],
  path: ['read'],
  write: ['read'],
  split: ['read', 'grammar', 'path'],
};

/** A module's path within build/. */
export function moduleOf(id) {
  return id.replaceAll('\\', '/').split('/build/').at(-1);
}

export function isCore(id) {
  return CORE.test(moduleOf(id));
}

/** The names that a module's code reads while the module loads. */
function* namesReadAtLoad(node) {
  const isLater = /Function|Import/.test(node.type) || (node.type === 'PropertyDefinition' && !node.static);
  if (isLater) return;
  if (node.type === 'Identifier') yield node.name;
  for (const [key, value] of Object.entries(node)) {
    if ((key === 'key' || key === 'property') && !node.computed) continue;
    for (const child of [value].flat()) if (typeof child?.type === 'string') yield* namesReadAtLoad(child);
  }
}

/** The modules that must be there while this one loads: those that it exports again, or reads at once. */
function neededAtLoad({ id, ast }) {
  const read = new Set(namesReadAtLoad(ast));
  return ast.body
    .filter(({ source }) => source?.value.startsWith('.'))
    .filter(
      ({ type, specifiers }) => type !== 'ImportDeclaration' || specifiers.some(({ local }) => read.has(local.name)),
    )
    .map(({ source }) => resolve(dirname(id), source.value));
}

function listedChunk(id) {
  const module = moduleOf(id);
  if (FIRST_PARSE.some((pattern) => pattern.test(module))) return FIRST;
  return Object.keys(ON_DEMAND).find((chunk) => ON_DEMAND[chunk].test(module));
}

/** Rollup's `manualChunks`. */
export function chunksOnDemand() {
  let first;
  return (id, { getModuleIds, getModuleInfo }) => {
    if (first === undefined) {
      const ids = [...getModuleIds()];
      first = new Set(
        ids.filter((each) => moduleOf(each) === 'index.js' || (isCore(each) && listedChunk(each) === FIRST)),
      );
      for (const each of first) for (const needed of neededAtLoad(getModuleInfo(each))) first.add(needed);
    }
    if (isCore(id)) return first.has(id) ? FIRST : listedChunk(id);
  };
}

const REQUIRE = new RegExp(
  `^(?:const|var) ([\\w$]+) = (require\\('[./]+(?:chunks/)?(${Object.keys(ON_DEMAND).join('|')})\\.js'\\));$`,
  'gm',
);

/** V8 keeps so many exports in a dictionary, which hot code must not have to search. */
function withConstants(code, exported) {
  const [line, name] =
    code.match(new RegExp(`^const ([\\w$]+) = require\\('[./]+(?:chunks/)?${FIRST}\\.js'\\);$`, 'm')) ?? [];
  if (line === undefined) return code;
  const used = new Set();
  const body = code.replace(
    new RegExp(`(?<![\\w$/]|[^.]\\.)${name.replace('$', '\\$')}\\.([\\w$]+)`, 'g'),
    (all, member) => {
      if (!exported.includes(member)) return all;
      used.add(`${member}: ${FIRST}$${member}`);
      return `${FIRST}$${member}`;
    },
  );
  return body.replace(line, () => `${line}\nconst { ${[...used].join(', ')} } = ${name};`);
}

/** A stand-in for each such chunk gives way to it when it is first read, so later reads cost nothing more. */
export const loadOnDemand = {
  name: 'load-on-demand',
  renderChunk(code, { name }, _, { chunks }) {
    const { exports } = Object.values(chunks).find((chunk) => chunk.name === FIRST);
    if (name !== FIRST && !(name in ON_DEMAND)) return withConstants(code, exports);
    const late = code.replace(REQUIRE, (line, local, load, chunk) =>
      NEEDS[name]?.includes(chunk)
        ? line
        : `let ${local} = new Proxy({}, { get: (_, name) => (${local} = ${load})[name] });`,
    );
    // Without comments and with only ASCII, a file is far smaller in memory. Names stay, for stack traces.
    const options = name === FIRST ? { minifyWhitespace: true, lineLimit: 120 } : {};
    return transformSync(withConstants(late, exports), options).code;
  },
};
