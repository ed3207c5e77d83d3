// Joins the compiler's modules in build/ into the files that are shipped.
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { fileURLToPath } from 'node:url';
import { rollup } from 'rollup';
import { ENTRIES } from './entries.mjs';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const CORE = /[\\/]build[\\/](model|events|wasm|store|path|write|buffer|parse|split)[\\/](?!.*[\\/]build[\\/])/;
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

/** Browsers read the encodings right that these corrections are for. */
const withoutLargeCorrections = {
  name: 'without-large-corrections',
  load: (id) => (id.endsWith('beyond-browsers.generated.js') ? 'export const BEYOND_BROWSERS = {};' : null),
};

/** The packages that are published only as ES modules become part of ours, so that `require` can load them. */
const inlined = {
  name: 'inlined',
  resolveId: (id) => (id === 'character-entities' ? fileURLToPath(import.meta.resolve(id)) : null),
};

async function bundle(entries, options, output) {
  const build = await rollup({
    input: Object.fromEntries(Object.entries(entries).map(([name, module]) => [name, `build/${module}.js`])),
    onwarn(warning) {
      throw new Error(warning.message);
    },
    ...options,
  });
  const written = await build.write({
    generatedCode: { preset: 'es2015', symbols: false },
    // One file for the core loads faster than one for each subset of the entries that use it.
    manualChunks: (id) => (CORE.test(id) ? 'core' : undefined),
    minifyInternalExports: false,
    hoistTransitiveImports: false,
    ...output,
  });
  await build.close();
  return written.output;
}

/** One CommonJS implementation. `import` gets thin wrappers of it, so that both ways of loading share its classes. */
export async function bundleForNode() {
  const chunks = await bundle(
    { ...ENTRIES, cli: 'cli/main' },
    { external: (id) => isBuiltin(id) || id in dependencies, plugins: [inlined, hiddenGlobals] },
    { dir: 'dist', format: 'cjs', chunkFileNames: 'chunks/[name].js', dynamicImportInCjs: false },
  );
  for (const { name, isEntry, exports, code } of chunks) {
    if (!isEntry) continue;
    if (name in ENTRIES) {
      writeFileSync(`dist/${name}.mjs`, `export { ${exports.join(', ')} } from './${name}.js';\n`);
    } else {
      writeFileSync(`dist/${name}.js`, code.startsWith('#!') ? code : SHEBANG + code);
      chmodSync(`dist/${name}.js`, 0o755);
    }
  }
}

/** ES modules with nothing of Node in them: an import of a built-in module fails the build. */
export async function bundleForBrowsers() {
  await bundle(
    ENTRIES,
    { external: Object.keys(dependencies), plugins: [inlined, withoutLargeCorrections] },
    { dir: 'dist/browser', format: 'es', entryFileNames: '[name].mjs', chunkFileNames: 'chunks/[name].mjs' },
  );
}
