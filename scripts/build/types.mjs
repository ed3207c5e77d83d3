// Ships the declarations that the entry points reach. Both module systems get the same ones, as they get the same code.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { posix } from 'node:path';
import { ENTRIES } from './entries.mjs';

const RELATIVE_IMPORT = /(?:from |import ?\(?)['"](\.[^'"]*)\.js['"]/g;

function valuesOf(entry) {
  return Object.keys(createRequire(import.meta.url)(`../../dist/${entry}.js`)).filter((name) => name !== 'default');
}

export function writeTypes() {
  const modules = new Set(Object.values(ENTRIES));
  for (const module of modules) {
    const text = readFileSync(`build/${module}.d.ts`, 'utf8');
    const folder = posix.dirname(module);
    mkdirSync(`dist/types/${folder}`, { recursive: true });
    writeFileSync(`dist/types/${module}.d.ts`, text);
    for (const [, target] of text.matchAll(RELATIVE_IMPORT)) modules.add(posix.join(folder, target));
  }
  for (const [name, module] of Object.entries(ENTRIES)) {
    const hasDefault = /^export (?:default|.* as default)\b/m.test(readFileSync(`build/${module}.d.ts`, 'utf8'));
    // Checkers of packages take a default beside a bare `*` for a mistake, so the values are named too.
    const forms = hasDefault ? ['*', `{ ${valuesOf(name).join(', ')} }`, '* as default'] : ['*'];
    const text = forms.map((what) => `export ${what} from './types/${module}.js';\n`);
    for (const extension of ['d.ts', 'd.mts']) writeFileSync(`dist/${name}.${extension}`, text.join(''));
  }
}
