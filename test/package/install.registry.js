// These tests need the npm registry, so `npm run test:install` runs them and `npm test` does not.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../support/needs.js';
import { ENTRIES, MANIFEST, ORDER_IDS, PORTABLE_FINDINGS, run, tool, useProject } from './project.js';

const INSTALL = ['install', '--prefer-offline', '--no-audit', '--no-fund'];
const RUNTIMES = ['bun@1.5.0', 'deno@2.9.6', 'miniflare@4.20260426.0'];
const JEST_VERSION = require('jest/package.json').version;

function testInstalled(project) {
  test('the library runs the main job through the kernel', () => {
    expect(JSON.parse(project.node('main-job.mjs', 'wasm'))).toEqual({ replayed: ORDER_IDS, split: ORDER_IDS });
  });

  test('every entry point loads with import and with require', () => {
    expect(Object.keys(JSON.parse(project.node('both-ways.mjs', ...ENTRIES)))).toEqual(ENTRIES);
  });

  test('the command runs the main job through the kernel', () => {
    const xmlbuf = (...args) => project.run(project.path('node_modules/.bin/xmlbuf'), ...args).trim();
    expect(xmlbuf('--version')).toBe(MANIFEST.version);
    const count = xmlbuf('select', '--engine', 'wasm', '--count', '/Envelope/Body/*/order', 'fixtures/soap-reply.xml');
    expect(count).toBe(String(ORDER_IDS.length));
  });

  test('every entry point has its types', () => {
    project.write('typed.mts', ENTRIES.map((entry, i) => `export * as entry${i} from '${entry}';`).join('\n'));
    expect(project.typeErrors(['typed.mts'], { lib: ['es2022', 'dom'], types: [], skipLibCheck: true })).toBe('');
  });

  test('no compiler comes with it', () => {
    const compilers = ['typescript', 'assemblyscript', 'rollup'];
    expect(compilers.filter((name) => existsSync(project.path(`node_modules/${name}`)))).toEqual([]);
  });
}

// The tarball lacks scripts/, so this install would fail if npm ran the build.
describe('installed from npm pack', () => {
  const project = useProject((fresh) => {
    fresh.run('npm', ...INSTALL, fresh.pack().tarball);
    fresh.addPrograms();
  });

  testInstalled(project);

  test('it works in the jsdom environment of a plain jest project', () => {
    project.run(
      'npm',
      ...INSTALL,
      '--ignore-scripts',
      `jest@${JEST_VERSION}`,
      `jest-environment-jsdom@${JEST_VERSION}`,
    );
    const options = ['--env=jsdom', '--json', '--cacheDirectory', project.path('cache')];
    const report = JSON.parse(project.run(project.path('node_modules/.bin/jest'), ...options));
    expect(report).toMatchObject({ numPassedTests: 4, numTotalTests: 4 });
  }, 600_000);
});

describe('installed from npm pack, it does the main jobs through the kernel', () => {
  const project = useProject((fresh) => {
    // Bun and Deno put their programs in place with an install script.
    fresh.write('package.json', JSON.stringify({ private: true, allowScripts: { bun: true, deno: true } }));
    fresh.run('npm', ...INSTALL, fresh.pack().tarball, ...RUNTIMES);
    fresh.addPrograms();
  });
  const runtime = (name, ...args) => JSON.parse(project.run(project.path(`node_modules/.bin/${name}`), ...args));

  describe.each([['bun'], ['deno', 'run', '--allow-read', '--allow-env']])('on %s', (...command) => {
    test('as Node does', () => {
      expect(runtime(...command, 'portable-main.mjs')).toEqual(PORTABLE_FINDINGS);
    });

    test('with one copy of every export for import and require', () => {
      const found = runtime(...command, 'both-ways.mjs', ...ENTRIES);
      expect(ENTRIES.map((entry) => found[entry].different)).toEqual(ENTRIES.map(() => []));
    });
  });

  test.each(['mjs', 'cjs'])('in an esbuild bundle for Node, as .%s', (extension) => {
    const flags = [
      '--platform=node',
      `--format=${extension === 'mjs' ? 'esm' : 'cjs'}`,
      `--outfile=bundle.${extension}`,
    ];
    project.run(tool('esbuild'), 'portable-main.mjs', '--bundle', ...flags);
    expect(JSON.parse(project.node(`bundle.${extension}`))).toEqual(PORTABLE_FINDINGS);
  });

  test('on workerd, bundled as Wrangler bundles', () => {
    const flags = ['--format=esm', '--conditions=workerd,worker,browser', '--loader:.wasm=copy', '--outdir=worker'];
    project.run(tool('esbuild'), 'portable-worker.mjs', '--bundle', ...flags);
    expect(JSON.parse(project.node('in-workerd.mjs'))).toEqual(PORTABLE_FINDINGS);
  });
});

describe('installed from a git URL', () => {
  // A repository of its own, so that the test sees uncommitted changes too.
  const repository = useProject((fresh) => {
    const files = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
    fresh.copy(...files.filter((file) => file !== '' && existsSync(join(ROOT, file))));
    fresh.run('git', 'init', '--quiet');
    fresh.run('git', 'add', '--all');
    fresh.run('git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '--quiet', '-m', 'Copy');
  });
  const project = useProject((fresh) => {
    fresh.run('npm', ...INSTALL, `git+${pathToFileURL(repository.folder)}`);
    fresh.addPrograms();
  });

  testInstalled(project);
});
