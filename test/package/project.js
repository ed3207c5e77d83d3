// Folders outside the checkout that stand for a user's project.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { ROOT } from '../support/needs.js';

export const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** What a user imports: `xml-stream-buffer`, `xml-stream-buffer/soap` and so on. */
export const ENTRIES = [
  '',
  '/shape',
  '/html-entities',
  '/pipeline',
  '/interop',
  '/fast-xml-parser',
  '/xml2js',
  '/sax',
  '/soap',
  '/cache',
  '/http',
].map((path) => MANIFEST.name + path);

/** The path of a development tool's command. */
export function tool(name) {
  return join(ROOT, 'node_modules', '.bin', name);
}

/** A user's shell has none of the variables that npm and jest set for this run, except those that configure npm. */
const USER_ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|JEST_|INIT_CWD|FORCE_COLOR)/.test(name),
  ),
);

/** Runs a program and gives its standard output. If it fails, the error has all that it printed. */
export function run(cwd, command, ...args) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    env: USER_ENV,
    encoding: 'utf8',
    timeout: 300_000,
  });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')}: ${error ?? `exit ${status}`}\n${stdout}${stderr}`);
  return stdout;
}

export class Project {
  folder = realpathSync(mkdtempSync(join(tmpdir(), 'xmlbuf-user-')));

  constructor() {
    this.write('package.json', '{ "private": true }');
  }

  path(name) {
    return join(this.folder, name);
  }

  write(name, text) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), text);
  }

  /** Copies files or folders of the checkout to the same paths here. */
  copy(...names) {
    for (const name of names) cpSync(join(ROOT, name), this.path(name), { recursive: true });
  }

  /** Adds the programs of test/package/user, and the fixture that they read. */
  addPrograms() {
    cpSync(join(__dirname, 'user'), this.folder, { recursive: true });
    this.copy('fixtures/soap-reply.xml');
  }

  /** Packs the built checkout, and gives the tarball's path and the names of its files. */
  pack() {
    const output = run(ROOT, 'npm', 'pack', '--json', '--ignore-scripts', '--pack-destination', this.folder);
    const [{ filename, files }] = Object.values(JSON.parse(output));
    return { tarball: this.path(filename), files: files.map((file) => file.path) };
  }

  /** Lays the package out as an install would, with no registry: its dependencies and `others` are the checkout's. */
  addPackage(...others) {
    for (const name of ['package.json', 'dist']) {
      cpSync(join(ROOT, name), this.path(`node_modules/${MANIFEST.name}/${name}`), { recursive: true });
    }
    for (const name of [...Object.keys(MANIFEST.dependencies), ...others]) {
      mkdirSync(dirname(this.path(`node_modules/${name}`)), { recursive: true });
      symlinkSync(join(ROOT, 'node_modules', name), this.path(`node_modules/${name}`));
    }
  }

  run(command, ...args) {
    return run(this.folder, command, ...args);
  }

  node(...args) {
    return this.run(process.execPath, ...args);
  }

  /** Type-checks files strictly, and gives the compiler's complaints. */
  typeErrors(files, options) {
    const compilerOptions = { strict: true, noEmit: true, target: 'es2022', module: 'node16', ...options };
    this.write('tsconfig.json', JSON.stringify({ compilerOptions, files }));
    const { status, stdout, stderr } = spawnSync(tool('tsc'), { cwd: this.folder, encoding: 'utf8' });
    return status === 0 ? '' : `exit ${status}\n${stdout}${stderr}`;
  }

  remove() {
    rmSync(this.folder, { recursive: true, force: true });
  }
}

/** A project that exists while the tests of the enclosing block run. */
export function useProject(prepare) {
  const project = new Project();
  beforeAll(() => prepare?.(project), 600_000);
  afterAll(() => project.remove());
  return project;
}

const REPLY = readFileSync(join(ROOT, 'fixtures', 'soap-reply.xml'), 'utf8');

/** The ids of the orders in fixtures/soap-reply.xml, found with no XML parser. */
export const ORDER_IDS = Array.from(REPLY.matchAll(/<order id="([^"]+)"/g), ([, id]) => id);

/** What user/portable.mjs must find. The characters are from the indexes of the WHATWG Encoding Standard. */
export const PORTABLE_FINDINGS = {
  shaped: ORDER_IDS,
  compact: ORDER_IDS,
  changed: 'é',
  object: ORDER_IDS,
  message: ORDER_IDS,
  sameKey: true,
  dropIn: { a: { b: 7 } },
  cached: ORDER_IDS,
  stored: ORDER_IDS,
  written: ORDER_IDS,
  split: ORDER_IDS,
  legacy: 'é€Я表あ갂𧉧丂',
};

/** Bundles a program as its user would, with the packages that `folder` has, and gives the text. */
export function bundleOf(folder, source, ...flags) {
  const options = { cwd: folder, input: source, encoding: 'utf8', maxBuffer: 1 << 24 };
  return execFileSync(tool('esbuild'), ['--bundle', '--log-level=error', ...flags], options);
}
