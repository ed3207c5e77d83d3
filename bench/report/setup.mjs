import { readFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../root.mjs';

const PEERS = ['sax', 'saxes', 'saxen', 'txml', 'fast-xml-parser', 'libxml2-wasm', '@svta/cml-xml', 'benchmark'];

function nameAndVersion(folder) {
  const { name, version } = JSON.parse(readFileSync(join(ROOT, folder, 'package.json'), 'utf8'));
  return `${name} ${version}`;
}

/** What a reader needs in order to repeat a run. */
export function describeSetup(command, run) {
  const processor = cpus()[0]?.model.trim() ?? 'unknown processor';
  const malloc = Object.entries(run.env).filter(([name]) => name.startsWith('MALLOC_'));
  return {
    command,
    date: new Date().toISOString().slice(0, 10),
    hardware: `${processor}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB, ${type()} ${process.arch}`,
    node: `Node ${process.versions.node}`,
    versions: [nameAndVersion('.'), ...PEERS.map((name) => nameAndVersion(`node_modules/${name}`)), ...run.versions],
    malloc: malloc.map((pair) => pair.join('=')).join(' '),
  };
}
