// Turns the compiler's modules in build/ into the files that are shipped. docs/architecture.md says who gets which.
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { rollup } from 'rollup';
import { COMMANDS, ENTRIES } from './entries.mjs';
import { chunksOnDemand, isCore, loadOnDemand, moduleOf } from './on-demand.mjs';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const SHEBANG = '#!/usr/bin/env node\n';

/** jest's jsdom environment runs the Node build, but hides these globals. */
const NODE_HOMES = { TextDecoder: 'node:util', TextEncoder: 'node:util', ReadableStream: 'node:stream/web' };

const hiddenGlobals = {
  name: 'hidden-globals',
  renderChunk: (code) =>
    code.replace(
      new RegExp(`\\bnew (${Object.keys(NODE_HOMES).join('|')})\\(`, 'g'),
      (_, name) => `new (globalThis.${name} ?? require('${NODE_HOMES[name]}').${name})(`,
    ),
};

/** Where there is no Node, a module `x-node` gives way to its twin `x-web`. */
const webTwins = {
  name: 'web-twins',
  resolveId(source, importer) {
    return source.endsWith('-node.js') ? this.resolve(source.replace(/node\.js$/, 'web.js'), importer) : null;
  },
};

/** What a browser is spared: it reads these encodings right, never runs the first kernel, and has a twin of the second. */
const NOT_FOR_BROWSERS = {
  'model/encoding/beyond-browsers.generated.js': 'export const BEYOND_BROWSERS = {};',
  'wasm/unicode/wasm.generated.js': "export const WASM = '';",
  'wasm/lz4/wasm.generated.js': "export const WASM = '';",
};

const spareBrowsers = { name: 'spare-browsers', load: (id) => NOT_FOR_BROWSERS[moduleOf(id)] ?? null };

/** workerd compiles only the WebAssembly that is imported from a file. */
const kernelsAsFiles = {
  name: 'kernels-as-files',
  resolveId: (source) => (source.endsWith('.wasm') ? { id: source, external: true } : null),
  load(id) {
    if (basename(id) !== 'wasm.generated.js') return null;
    const name = `${basename(dirname(id))}.wasm`;
    const source = Buffer.from(readFileSync(id, 'utf8').match(/'(.*)'/)[1], 'base64');
    this.emitFile({ type: 'asset', fileName: join('chunks', name), source });
    return `export { default as WASM } from './${name}';`;
  },
};

/** A package that is published only as an ES module becomes part of ours, so that `require` can load it. */
const inlined = {
  name: 'inlined',
  resolveId: (id) => (id === 'character-entities' ? id : null),
  load: (id) => (id === 'character-entities' ? readFileSync(fileURLToPath(import.meta.resolve(id)), 'utf8') : null),
  banner({ moduleIds }) {
    if (!moduleIds.includes('character-entities')) return '';
    return `/*! character-entities\n${readFileSync(new URL('license', import.meta.resolve('character-entities')), 'utf8')}*/`;
  },
};

const LOOP_COPIES = 16;

/** Each copy of the replay loop is optimized for the receivers that it meets; the module says why. */
const copiesOfReplayLoop = {
  name: 'copies-of-replay-loop',
  transform(code, id) {
    if (basename(id) !== 'common-records.js') return null;
    const { start, end } = this.parse(code).body.find((node) => node.id?.name === 'deliverCommonRecords');
    const list = 'spareCopies = []';
    if (!code.includes(list)) this.error(`${list} is missing`);
    const copy = code.slice(start, end).replace(/ \/\* [\w.]+ \*\/|^ +/gm, '');
    return code.replace(list, () => `spareCopies = [${Array(LOOP_COPIES).fill(copy).join(',\n')}]`);
  },
};

async function bundle(entries, { forNode = false, plugins = [] }, output) {
  const build = await rollup({
    input: Object.fromEntries(Object.entries(entries).map(([name, module]) => [name, `build/${module}.js`])),
    // Outside Node, an import of a built-in module fails the build.
    external: (id) => id in dependencies || (forNode && isBuiltin(id)),
    plugins: [inlined, copiesOfReplayLoop, ...(forNode ? [] : [webTwins]), ...plugins],
    makeAbsoluteExternalsRelative: false,
    // No module does anything on load, so one that is not used need not be imported.
    treeshake: { moduleSideEffects: false },
    onwarn(warning) {
      // The first chunk and those on demand refer to each other, but only one way at load.
      if (warning.code !== 'CIRCULAR_CHUNK') throw new Error(warning.message);
    },
  });
  const written = await build.write({
    generatedCode: { preset: 'es2015', symbols: false },
    minifyInternalExports: false,
    hoistTransitiveImports: false,
    exports: 'named',
    ...output,
  });
  await build.close();
  return written.output;
}

/** One file for the core loads faster than one for each subset of the entries that use it. */
const IN_FEW_FILES = { manualChunks: (id) => (isCore(id) ? 'core' : undefined) };

/** A bundler drops a whole module that nothing uses, where within a module it must prove each statement harmless. */
const FILE_BY_FILE = {
  preserveModules: true,
  preserveModulesRoot: 'build',
  entryFileNames: ({ name }) => (name in ENTRIES ? '[name].mjs' : 'modules/[name].mjs'),
};

/** Node would scan a CommonJS file for its exports if it were imported, and starting that scanner takes 10 ms. */
function wrapperOf(name, exports) {
  const named = exports.filter((one) => one !== 'default');
  return `import { createRequire } from 'node:module';

// Only a bundler gives a module a require of its own, and it must see the call to follow it.
const isBundled = typeof require === 'function' && require !== globalThis.require;
const entry = isBundled ? require('./${name}.js') : createRequire(import.meta.url)('./${name}.js');

export const { ${named.join(', ')} } = entry;
${named.length < exports.length ? 'export default entry.default;\n' : ''}`;
}

/** Node runs one CommonJS implementation, and `import` gets wrappers of it, so that both ways share its classes. */
async function bundleForNode() {
  const chunks = await bundle(
    { ...ENTRIES, ...COMMANDS },
    { forNode: true, plugins: [hiddenGlobals, loadOnDemand] },
    {
      manualChunks: chunksOnDemand(),
      onlyExplicitManualChunks: true,
      dir: 'dist',
      format: 'cjs',
      chunkFileNames: 'chunks/[name].js',
      dynamicImportInCjs: false,
    },
  );
  for (const { name, isEntry, exports, code } of chunks) {
    if (isEntry && name in ENTRIES) writeFileSync(`dist/${name}.mjs`, wrapperOf(name, exports));
    if (isEntry && name === 'cli') {
      writeFileSync('dist/cli.js', code.startsWith('#!') ? code : SHEBANG + code);
      chmodSync('dist/cli.js', 0o755);
    }
  }
}

export async function writeBundles() {
  await bundleForNode();
  await bundle(ENTRIES, { forNode: true }, { ...FILE_BY_FILE, dir: 'dist/esm' });
  await bundle(ENTRIES, { plugins: [spareBrowsers] }, { ...FILE_BY_FILE, dir: 'dist/browser' });
  await bundle(
    ENTRIES,
    { plugins: [kernelsAsFiles] },
    { ...IN_FEW_FILES, dir: 'dist/workerd', entryFileNames: '[name].mjs', chunkFileNames: 'chunks/[name].mjs' },
  );
}
