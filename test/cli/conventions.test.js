import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { rangeOf } from '../../src/buffer/stream-buffer.js';
import { Progress } from '../../src/cli/output/progress.js';
import { parse } from '../../src/index.js';
import { describeWith, hasCommand, ROOT } from '../support/needs.js';
import { CLI, folderWith, ORDERS, printed } from './run.js';

const stored = parse(ORDERS).toBinary();
const folder = folderWith({
  'orders.xml': ORDERS,
  'orders.xml.gz': gzipSync(ORDERS),
  'orders.xbuf': stored,
  'misnamed.xml': gzipSync(stored),
  'big.xml': `<r>${'<a>some text</a>'.repeat(50_000)}</r>`,
  'controls.xml': '<?xml version="1.1"?><r>&#x1B;[2J&#x9B;&#x202E;&#x2067;\t</r>',
});
const { run } = folder;

describe('help', () => {
  test('--version is the version of the package', () => {
    expect(run('--version')).toMatchObject(
      printed(`${JSON.parse(readFileSync(join(ROOT, 'package.json'))).version}\n`),
    );
  });

  test.each(['check', 'select', 'split', 'print', 'pack', 'stats'])(
    '%s has examples, and the manual has its flags',
    (name) => {
      const { status, stdout } = run(`${name} --help`);
      expect(status).toBe(0);
      expect(stdout).toContain(`Examples:\n  xmlbuf ${name} `);
      const manual = readFileSync(join(ROOT, 'docs', 'cli.md'), 'utf8');
      const flags = stdout.match(/--[a-z-]+/g);
      expect(flags).toEqual(
        expect.arrayContaining(['--encoding', '--strict', '--repair', '--limit', '--dtd-dir', '--engine']),
      );
      expect(flags.filter((flag) => !manual.includes(`\`${flag}`))).toEqual([]);
    },
  );
});

describe('failures', () => {
  test.each([
    ['', /Usage: xmlbuf/],
    ['chek', /Did you mean check/],
    ['select', /missing required argument 'path'/],
    ['select /a[ missing.xml', /Invalid path.*\n {2}\/a\[\n {5}\^/],
    ['select /p:a orders.xml', /--ns PREFIX=URI/],
    ['select --count --text /a', /cannot be used with/],
    ['split /a/@b --out out', /Invalid path/],
    ['split /a --out out --batch 0', /1 or more/],
    ['print --comments', /--comments needs --canonical/],
    ['check --encoding klingon', /No such encoding/],
    ['check --repair everything', /ampersands/],
    ['check --limit dept=1', /no limit "dept"/],
    ['check - -', /only once/],
    ['check --dtd-dir= orders.xml', /--dtd-dir needs a value, and it is empty/],
    ['check --dtd-dir --strict orders.xml', /--strict looks like a flag/],
    ['split //a orders.xml --out --force', /--force looks like a flag/],
    ['split //a orders.xml --out -', /needs a folder/],
    ['pack orders.xml -of', /unclear/],
    ['pack orders.xml -out x', /two dashes/],
    ['pack orders.xml -qo -f', /-f looks like a flag/],
  ])('bad usage exits with 2: xmlbuf %s', (line, message) => {
    expect(run(line)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  test.each([[['check', '--dtd-dir', '']], [['pack', 'orders.xml', '']], [['check', '--encoding', ' ']]])(
    'an unset variable is bad usage: %j',
    (args) => expect(run(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(/empty/) }),
  );

  test.each([
    ['nothing', '', /empty/],
    ['JSON', '{"a":1}', /JSON/],
    ['gzip that is cut short', gzipSync(ORDERS).subarray(0, -3), /gzip data is damaged or cut short/],
    ['a stored buffer that is cut short', stored.subarray(0, -3), /stored buffer is damaged/],
  ])('bad input exits with 1: %s', (_what, input, message) => {
    const result = run('print', input);
    expect(result).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toMatch(/^\s+at /m);
  });

  test('a file that cannot be read exits with 3, and its name cannot drive the terminal', () => {
    expect(run('check \x1B[2J.xml .')).toMatchObject({
      status: 3,
      stderr: 'xmlbuf: cannot read \\x1B[2J.xml: no such file or directory\nxmlbuf: cannot read .: it is a folder\n',
    });
  });

  describeWith('/dev/full', existsSync('/dev/full'))('a full disk', () => {
    test('is reported', () => {
      const full = openSync('/dev/full', 'w');
      const { status, stderr } = spawnSync(process.execPath, [CLI, 'print'], {
        input: ORDERS,
        stdio: ['pipe', full, 'pipe'],
      });
      closeSync(full);
      expect([status, String(stderr)]).toEqual([
        3,
        'xmlbuf: cannot write to standard output: no space left on device\n',
      ]);
    });
  });
});

describe('inputs', () => {
  test('XML, gzip, stored buffers and standard input are told apart by their content', () => {
    const files = 'orders.xml orders.xml.gz orders.xbuf misnamed.xml -';
    expect(run(`print ${files}`, gzipSync(ORDERS))).toMatchObject(printed(`${ORDERS}\n`.repeat(5)));
    expect(run(`select //order/@id ${files}`, stored)).toMatchObject(printed('1\n2\n3\n'.repeat(5)));
    expect(run(`check ${files}`, ORDERS)).toMatchObject(printed(''));
  });

  test('a stored buffer may not unzip to more than the limit', () => {
    expect(run('check --limit bufferBytes=100 misnamed.xml')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/--limit bufferBytes=N/),
    });
  });

  test('a damaged doctype in a stored buffer is found by check', () => {
    const buffer = parse('<!DOCTYPE r><r/>');
    const { block } = rangeOf(buffer);
    block.bytes[block.contentStart] = 0x21;
    expect(run('check', buffer.toBinary())).toMatchObject({ status: 1, stderr: expect.stringMatching(/damaged/) });
  });

  test('a fault ends the command although standard input stays open', async () => {
    const { child, ended } = folder.start('check');
    child.stdin.write(gzipSync('<a></b>'));
    expect(await ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/^<stdin>:1:\d+: /) });
  });
});

describeWith('mkfifo', hasCommand('mkfifo'))('a named pipe', () => {
  test('is not waited for after a fault, or when the output is refused', async () => {
    spawnSync('mkfifo', [folder.path('pipe')]);
    expect(run('pack pipe --out orders.xml').status).toBe(3);
    const writer = openSync(folder.path('pipe'), 'r+');
    writeSync(writer, '<a></b>\n');
    expect((await folder.start('check pipe').ended).status).toBe(1);
    closeSync(writer);
  });
});

describe('a closed pipe', () => {
  test.each(['select //a big.xml', 'print big.xml', 'pack big.xml -'])('ends %s quietly', async (line) => {
    const { child, ended } = folder.start(line);
    await once(child.stdout, 'readable');
    child.stdout.destroy();
    expect(await ended).toMatchObject({ status: 0, stderr: '' });
  });
});

describe('progress', () => {
  function shown(isTTY) {
    jest.useFakeTimers();
    const written = [];
    const progress = new Progress({ isTTY, columns: 34, write: (text) => written.push(text) });
    progress.update('early.xml', 1e6, 8e6);
    jest.advanceTimersByTime(2000);
    progress.update('a-long-name.xml', 2e6, 8e6);
    progress.update('too-soon.xml', 3e6, 8e6);
    progress.clear();
    progress.clear();
    jest.useRealTimers();
    return written;
  }

  test('shows on a terminal once the work is long, within one line, and is wiped', () => {
    expect(shown(true)).toEqual(['\r\x1B[K2.0 MB of 8.0 MB (25%)  a-long-na', '\r\x1B[K']);
  });

  test('never goes to a file or a pipe', () => {
    expect(shown(false)).toEqual([]);
  });
});

describeWith("Linux's script command", process.platform === 'linux' && hasCommand('script'))('on a terminal', () => {
  function onTerminal(line) {
    const { status, stdout } = spawnSync('script', ['-qec', `"${process.execPath}" "${CLI}" ${line}`, '/dev/null'], {
      cwd: folder.path('.'),
    });
    return [status, String(stdout)];
  }

  test('control characters in the text are escaped', () => {
    expect(onTerminal('select --text /r controls.xml')).toEqual([0, '\\u001b[2J\\u009b\\u202e\\u2067\t\r\n']);
    expect(run('select --text /r controls.xml').stdout).toBe('\x1B[2J\x9B\u202E\u2067\t\n');
  });

  test('it neither waits for typing nor writes a stored buffer', () => {
    expect(onTerminal('check')).toEqual([2, expect.stringMatching(/name a file/)]);
    expect(onTerminal('pack orders.xml -')).toEqual([2, expect.stringMatching(/binary/)]);
  });
});
