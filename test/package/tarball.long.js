import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/needs.js';
import { ENTRIES, MANIFEST, tool, useProject } from './project.js';

let packed;
const project = useProject((fresh) => {
  packed = fresh.pack();
});

test('the tarball holds the build, the manual and nothing else', () => {
  const others = packed.files.filter((file) => !/^(dist|docs)\//.test(file));
  expect(others.sort()).toEqual(['CHANGELOG.md', 'LICENSE', 'README.md', 'package.json']);
});

test('the command is an executable Node script', () => {
  const command = join(ROOT, MANIFEST.bin.xmlbuf);
  expect(packed.files).toContain(MANIFEST.bin.xmlbuf);
  expect(readFileSync(command, 'utf8')).toMatch(/^#!\/usr\/bin\/env node\n/);
  expect(statSync(command).mode & 0o111).toBe(0o111);
});

test('publint finds nothing wrong', () => {
  expect(project.run(tool('publint'), 'run', packed.tarball, '--strict', '--level', 'warning')).toContain('All good');
});

test('attw finds the right types for every entry point in every resolution mode', () => {
  const report = project.run(tool('attw'), packed.tarball, '--no-definitely-typed', '--format', 'ascii');
  expect(report).toContain('No problems found');
  for (const entry of ENTRIES) expect(report).toContain(`"${entry}"`);
});

describe('the lock file', () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  const namesWhere = (test) => Object.keys(packages).filter((name) => test(packages[name]));

  test('names no registry, so that it works with any', () => {
    expect(namesWhere((entry) => 'resolved' in entry)).toEqual([]);
  });

  test('has no install script in the package or in what it brings along', () => {
    expect(namesWhere((entry) => entry.hasInstallScript && !entry.dev)).toEqual([]);
  });
});
