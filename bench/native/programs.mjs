// Contenders in other languages and runtimes. Each program reads tab-separated requests, one a line, and replies with a line of
// JSON that has a `value` or a `failure`:
//   load PATH...     the counts of elements and attributes in these files
//   sample SECONDS   the mean time for them, over a run of that length
//   version          a version
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { Child } from '../probe.mjs';

const JAR_FOLDER = '/usr/share/java';
const JARS = ['streambuffer', 'stax-ex', 'javax.activation'].map((name) => join(JAR_FOLDER, `${name}.jar`));

function source(name) {
  return fileURLToPath(new URL(name, import.meta.url));
}

function succeeds(command, args, input) {
  return spawnSync(command, args, { input }).status === 0;
}

function compile(command, args) {
  const { status, stderr } = spawnSync(command, args);
  if (status !== 0) throw new Error(`${command} failed: ${stderr}`);
}

/** Debian keeps a link with the version in its name beside each jar. */
function installedVersion() {
  return /^streambuffer-(.+)\.jar$/m.exec(readdirSync(JAR_FOLDER).join('\n'))?.[1] ?? '(version unknown)';
}

function java(label, mode) {
  return {
    label,
    needs: "a JDK and Debian's libstreambuffer-java",
    // HotSpot compiles later than V8 does.
    warmUpFactor: 4,
    isPresent: () => existsSync(JARS[0]) && succeeds('javac', ['-version']),
    build(folder) {
      const classPath = [folder, ...JARS].join(delimiter);
      if (!existsSync(join(folder, 'StreamBufferBench.class'))) {
        compile('javac', ['-nowarn', '-cp', classPath, '-d', folder, source('StreamBufferBench.java')]);
      }
      return ['java', '-cp', classPath, 'StreamBufferBench', mode];
    },
    describe: (version) => `XMLStreamBuffer ${installedVersion()} on Java ${version}`,
  };
}

/** A contender of contenders/, under Bun. */
function bun(label, contender, isOurs) {
  return {
    label,
    isOurs,
    needs: 'a Bun that has Bun.XML',
    isPresent: () => succeeds('bun', ['-e', 'process.exit(Bun.XML ? 0 : 1)']),
    build: () => ['bun', source('bun.mjs'), contender],
    describe: (version) => `Bun ${version}`,
  };
}

export const PROGRAMS = {
  'to-object-on-bun': bun('parse + toObject', 'to-object', true),
  'bun-xml-on-bun': bun('Bun.XML.parse', 'bun-xml', false),
  pugixml: {
    label: 'pugixml (C++)',
    needs: "g++ and Debian's libpugixml-dev",
    isPresent: () => succeeds('g++', ['-E', '-xc++', '-o', '/dev/null', '-'], '#include <pugiconfig.hpp>\n'),
    build(folder) {
      const program = join(folder, 'pugixml');
      compile('g++', ['-O2', '-o', program, source('pugixml.cpp'), '-lpugixml']);
      return [program];
    },
    describe: (version) => `pugixml ${version}`,
  },
  'java-parse': java('XMLStreamBuffer (Java)', 'parse'),
  'java-replay': java('XMLStreamBuffer replay (Java)', 'replay'),
};

/** Builds a program in `folder` and starts it. */
export function startProgram(id, folder, env) {
  const { build, describe, warmUpFactor = 1 } = PROGRAMS[id];
  const [command, ...args] = build(folder);
  const child = spawn(command, args, { env, stdio: ['pipe', 'pipe', 'inherit'] });
  const channel = new Child(child);
  child.stdin.on('error', (error) => channel.reply({ failure: error.message }));
  createInterface({ input: child.stdout }).on('line', (line) => channel.reply(JSON.parse(line)));
  const ask = (...fields) => channel.request(() => child.stdin.write(`${fields.join('\t')}\n`));
  return {
    load: ({ files }) => ask('load', ...files),
    warmUp: (seconds) => ask('sample', seconds * warmUpFactor),
    sample: (seconds) => ask('sample', seconds),
    version: async () => describe(await ask('version')),
    stop: () => channel.stop(),
  };
}
