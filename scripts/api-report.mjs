// Writes the report of the public API, from the built declarations, to the file that is named or to standard output.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { ENTRIES } from './build/entries.mjs';

const WORK = resolve('build/api');
const TOOL_NOTES = /^ *\/\/ (@public|\(undocumented\)|\(No @packageDocumentation).*\n/gm;
const SURFACE = `${WORK}/surface.d.ts`;

// One module that has each further entry point as a namespace, so that a type they share is reported once.
const lines = Object.entries(ENTRIES).map(([name, module]) => {
  const from = `from '../../dist/types/${module}.js';`;
  const id = name.replaceAll('-', '_');
  return name === 'index' ? `export * ${from}` : `import * as ${id} ${from}\nexport { ${id} };`;
});
mkdirSync(WORK, { recursive: true });
writeFileSync(SURFACE, lines.join('\n'));

const silent = { default: { logLevel: 'none', addToApiReportFile: false } };
const config = ExtractorConfig.prepare({
  packageJsonFullPath: resolve('package.json'),
  configObject: {
    projectFolder: resolve('.'),
    mainEntryPointFilePath: SURFACE,
    newlineKind: 'lf',
    compiler: {
      overrideTsconfig: {
        compilerOptions: { target: 'es2022', module: 'preserve', types: [], strict: true },
        files: [SURFACE],
      },
    },
    apiReport: {
      enabled: true,
      includeForgottenExports: true,
      reportFileName: 'surface',
      reportFolder: WORK,
      reportTempFolder: WORK,
    },
    messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
  },
});
Extractor.invoke(config, {
  localBuild: true,
  messageCallback(message) {
    message.handled = message.logLevel !== 'error';
  },
});

const [declarations] = readFileSync(`${WORK}/surface.api.md`, 'utf8').match(/^```ts$.*^```$/ms);
const report = `# API report

Every public declaration, as \`npm run api\` writes it. A test fails when the build differs from this page.
docs/api.md explains the API. A declaration with no \`export\` cannot be imported, unless an entry point's namespace
lists it.

${declarations.replace(TOOL_NOTES, '')}
`;
if (process.argv[2] === undefined) process.stdout.write(report);
else writeFileSync(process.argv[2], report);
