import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { expectedAnswer } from './reference.mjs';
import { sum } from './statistics.mjs';

/** A small workload is repeated up to this size, so that no contender can live off a cache of the last document. */
const SMALLEST_PASS = 100_000;

/** How many times a pass goes through these documents. */
export function copiesOf(documents) {
  return Math.ceil(SMALLEST_PASS / sum(documents.map((bytes) => bytes.length)));
}

/** Documents that are handled one by one, with the answer that they must give. */
export function workloadOf(name, documents) {
  const size = sum(documents.map((bytes) => bytes.length));
  try {
    return { name, documents, size, copies: copiesOf(documents), expected: expectedAnswer(documents) };
  } catch (cause) {
    throw new Error(`${name} cannot be a workload, because libxml2 refuses it: ${cause.message.trim()}`, { cause });
  }
}

/** The workload with only the files at these indexes. */
export function partOf({ name, documents, files }, indexes) {
  const pick = (list) => indexes.map((index) => list[index]);
  return { ...workloadOf(name, pick(documents)), files: pick(files), copies: 1 };
}

/** The files that a row names. `folder/*` is a whole folder, and "under N bytes" in the shape limits their size. */
function filesOfRow(pattern, shape) {
  if (basename(pattern) !== '*') return [pattern];
  const limit = Number(/under ([\d,]+) bytes/.exec(shape)?.[1].replaceAll(',', '') ?? Number.POSITIVE_INFINITY);
  const folder = dirname(pattern);
  return readdirSync(folder)
    .sort()
    .map((name) => join(folder, name))
    .filter((file) => statSync(file).isFile() && statSync(file).size < limit);
}

function readTable(path) {
  const [header, ...rows] = readFileSync(path, 'utf8')
    .split(/\r\n?|\n/)
    .filter((line) => line.trim() !== '')
    .map((line) => line.split('\t').map((cell) => cell.trim()));
  return rows.map((cells, index) => {
    const [name, files, shape] = ['name', 'files', 'shape'].map((column) => cells[header.indexOf(column)]);
    if (!name || !files) throw new Error(`Row ${index + 1} of ${basename(path)} needs the columns "name" and "files"`);
    return { name, files: filesOfRow(resolve(dirname(path), files), shape) };
  });
}

function entriesOf(path) {
  if (statSync(path).isDirectory()) return [{ name: basename(path), files: filesOfRow(join(path, '*'), '') }];
  return extname(path) === '.tsv' ? readTable(path) : [{ name: basename(path, extname(path)), files: [path] }];
}

/** Reads XML files, folders and tables of workloads. With `names`, only those workloads are kept. */
export function loadWorkloads(paths, names) {
  const entries = paths.flatMap(entriesOf);
  const known = entries.map(({ name }) => name);
  if (known.length === 0) throw new Error('The table lists no workloads');
  const unknown = names?.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`There is no workload "${unknown}". Choose from: ${known.join(', ')}`);
  return entries
    .filter(({ name }) => names?.includes(name) ?? true)
    .map(({ name, files }) => {
      if (files.length === 0) throw new Error(`The workload "${name}" has no files`);
      const documents = files.map((file) => readFileSync(file));
      return { ...workloadOf(name, documents), files };
    });
}
