import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chart } from './chart.mjs';
import { markdownTable } from './format.mjs';
import { digest, summary } from './markdown.mjs';

const START = '<!-- figures -->';
const END = '<!-- /figures -->';
const README = 'README.md';
const PAGE = 'docs/performance.md';

/** For each row of the README's table: the job, what it is compared with, and how the label of its figure begins. */
const HEADLINES = [
  ['Parse from bytes', 'the fastest npm parser on each file', 'Parse from bytes, against'],
  ['Parse, and read every value once', 'the faster of saxen and saxes', 'A document that is read once'],
  [
    'Read every value again, over many documents',
    'the faster of those parsing again',
    'Replay of many buffers, against the',
  ],
  ['Bytes to the answer of an XPath query', 'libxml2-wasm', 'XPath'],
  ['Split a dump into typed rows', 'a hand-written saxes handler', 'Splitting records, with a shape'],
  ['A cached call of a `soap` client', "caching the reply's text", 'A hit under wrap'],
  ['Bytes to plain objects', 'the faster of txml and @svta/cml-xml', 'Plain objects, against the fastest'],
  ['`toString()`', 'libxml2-wasm', 'Writing XML'],
  ['Memory of a buffer', "the XML's size", 'Retained memory'],
  ['Memory after `compact()`', "the XML's size", 'Retained by compact buffers'],
];

/** The jobs whose tables say more than their rows among the figures. */
const TABLES = ['compact-size', 'compact', 'memory', 'records', 'extremes', 'cold'];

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

function headlineTable({ sections }) {
  const figures = sections.flatMap(({ bars }) => bars);
  const rows = HEADLINES.flatMap(([job, against, start]) => {
    const found = figures.find(({ label }) => label.startsWith(start));
    return found === undefined ? [] : [[job, found.shown, against]];
  });
  return markdownTable([['Job', 'Ratio', 'Against'], ...rows], [0, 2]);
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
    digest(report, TABLES),
  );
  const source =
    `Speeds, but for the last two rows. Geometric means over real files, from \`${setup.command}\` (${setup.hardware}; ` +
    `${setup.node}). [Performance](${PAGE}) has the method, the versions and where we lose.`;
  fill(root, README, headlineTable(report), source);
}
