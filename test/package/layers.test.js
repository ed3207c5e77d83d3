import { tool, useProject } from './project.js';

/** A folder may import from the rows above its own. */
const ROWS = [
  'model',
  'events',
  'wasm',
  'store',
  'path',
  'write',
  'buffer',
  'shape',
  'parse',
  'split',
  'pipeline interop soap cache',
  'http',
  'cli',
];
const FOLDERS = ROWS.flatMap((row, rank) => row.split(' ').map((name) => ({ name, rank })));

const project = useProject((fresh) => fresh.copy('biome.json'));

/** Lints one file for each `[path, specifier]`, and gives the paths that the linter refuses. */
function refused(imports) {
  for (const [path, specifier] of imports) {
    project.write(path, `import { x } from '${specifier}';\nexport const y = () => x;\n`);
  }
  try {
    project.run(tool('biome'), 'lint', '--vcs-enabled=false', '--reporter=github', '--max-diagnostics=none');
    return [];
  } catch ({ message }) {
    return imports.map(([path]) => path).filter((path) => message.includes(path));
  }
}

test('the linter allows imports from earlier layers and from no others', () => {
  const pairs = FOLDERS.flatMap((from) => FOLDERS.filter((to) => to !== from).map((to) => ({ from, to })));
  const pathOf = ({ from, to }) => `src/${from.name}/uses-${to.name}.ts`;
  expect(refused(pairs.map((pair) => [pathOf(pair), `../${pair.to.name}/x.js`]))).toEqual(
    pairs.filter(({ from, to }) => to.rank >= from.rank).map(pathOf),
  );
});

test('the linter refuses detours, cycles and Node modules in the core', () => {
  const imports = [
    ['src/store/barrel.ts', '../index.js'],
    ['src/parse/dtd/nested.ts', '../../soap/x.js'],
    ['src/write/one.ts', './two.js'],
    ['src/write/two.ts', './one.js'],
    ['src/parse/node.ts', 'node:fs'],
  ];
  expect(refused([...imports, ['src/cli/node.ts', 'node:fs']])).toEqual(imports.map(([path]) => path));
});
