import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FAST_PEERS, megabytesPerSecond, speedUps, TREE_PEERS } from '../jobs/speed.mjs';
import { geometricMean } from '../statistics.mjs';
import { chart } from './chart.mjs';
import { figure, markdownTable, times } from './format.mjs';
import { details, summary } from './markdown.mjs';

const START = '<!-- figures -->';
const END = '<!-- /figures -->';
const README = 'README.md';
const PAGE = 'docs/performance.md';

const HEADLINES = [
  ['Parse from bytes', 'parse', FAST_PEERS, 'the fastest of saxes, saxen, txml and libxml2-wasm'],
  ['Parse, and replay every value once', 'parse-push', ['saxes'], 'saxes'],
  ['Replay every value again and again', 'push', ['saxes'], 'saxes parsing again'],
  ['`parse(bytes).toObject()`', 'to-object', TREE_PEERS, 'the faster of txml and @svta/cml-xml'],
  ['`toString()`', 'to-string', ['libxml2-write'], 'libxml2-wasm, from its ready tree'],
  ['`toCanonical()`', 'to-canonical', ['libxml2-canonical'], 'libxml2-wasm, from its ready tree'],
  ['`fromBinary`', 'from-binary', ['parse'], 'our own parse'],
];

/** The text of a page up to its first marker, and from its second. */
function aroundMarkers(root, page) {
  const text = readFileSync(join(root, page), 'utf8');
  const start = text.indexOf(START);
  const end = text.indexOf(END, start);
  if (start < 0 || end < 0) throw new Error(`${page} needs ${START} and then ${END}, to say where the figures go`);
  return [text.slice(0, start + START.length), text.slice(end)];
}

function fill(root, page, ...blocks) {
  const [before, after] = aroundMarkers(root, page);
  writeFileSync(join(root, page), [before, ...blocks, after].join('\n\n'));
}

function headlineTable({ run, sections }) {
  const speeds = HEADLINES.map(([job, id, rivals, against]) => [
    job,
    `${figure(geometricMean(megabytesPerSecond(run, id)))} MB/s`,
    `${times(geometricMean(speedUps(run, id, rivals)))} ${against}`,
  ]);
  const [retained] = sections.find(({ name }) => name === 'memory').bars;
  const rows = [['Job', 'Speed', 'Compared'], ...speeds, ['Memory retained', '', `${retained.shown} the XML's size`]];
  return markdownTable(rows, [0, 2]);
}

/** Throws if a page has no place for the figures. It is better to learn that before a long run. */
export function checkMarkers(root) {
  for (const page of [README, PAGE]) aroundMarkers(root, page);
}

/** Writes the figures of a full run into the README, the performance page and its chart. */
export function publish(root, report) {
  const { run, setup } = report;
  if (run.hasFault) throw new Error('Nothing was published, because xml-stream-buffer failed a check');
  writeFileSync(join(root, 'docs/performance.svg'), chart(report));
  fill(
    root,
    PAGE,
    '![Parse speed, replay speed and memory beside the peers](performance.svg)',
    summary(report),
    details(report),
  );
  const source =
    `Geometric means over the workloads of \`${setup.command}\` (${setup.hardware}; ` +
    `${setup.node}). [Performance](${PAGE}) has the method, the versions and where we lose.`;
  fill(root, README, headlineTable(report), source);
}
