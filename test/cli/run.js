import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { ROOT } from '../support/needs.js';

export const CLI = join(ROOT, 'dist', 'cli.js');

export const ORDERS =
  '<orders xmlns="urn:o" xml:lang="de"><order id="1"><line>a &amp; é</line></order>\n<order id="2"><order id="3"/></order></orders>';

const folders = [];

afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true });
});

/** A scratch folder with these files, in which the command can be run. */
export function folderWith(files = {}) {
  const cwd = mkdtempSync(join(tmpdir(), 'xmlbuf-'));
  folders.push(cwd);
  const path = (name) => join(cwd, name);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
  }
  return {
    path,
    read: (name) => readFileSync(path(name), 'utf8'),
    list: (name = '.') => readdirSync(path(name)).sort(),
    /** `line` is split at spaces, unless it is a list. */
    run(line, input = '', nodeFlags = []) {
      const args = Array.isArray(line) ? line : line.split(' ').filter((arg) => arg !== '');
      const { status, stdout, stderr } = spawnSync(process.execPath, [...nodeFlags, CLI, ...args], {
        cwd,
        input,
        maxBuffer: 1 << 26,
      });
      return { status, stdout: String(stdout), stderr: String(stderr), bytes: stdout };
    },
    /** Leaves standard input open. */
    start(line) {
      const child = spawn(process.execPath, [CLI, ...line.split(' ')], { cwd });
      let stderr = '';
      child.stderr.on('data', (chunk) => {
        stderr += chunk;
      });
      child.stdin.on('error', () => {});
      return { child, ended: once(child, 'close').then(([status, signal]) => ({ status, signal, stderr })) };
    },
  };
}

/** What a run that went well and printed this looks like. */
export function printed(stdout) {
  return { status: 0, stdout, stderr: '' };
}
