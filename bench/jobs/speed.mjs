// The jobs that compare contenders' speeds on the workloads.

import { isOurs, labelOf } from '../contenders/names.mjs';
import { figure, plain, times, workloadTable } from '../report/format.mjs';
import { geometricMean, least } from '../statistics.mjs';
import { bar } from './bar.mjs';

export const FAST_PEERS = ['saxes', 'saxen', 'txml', 'libxml2', 'cml-xml'];
/** Those that deliver every value as they parse. */
export const EVENT_PEERS = ['saxes', 'saxen'];
/** The quickest ways on npm from bytes to a tree of plain objects, with references decoded. */
export const TREE_PEERS = ['txml-decoded', 'cml-xml'];
const STRING_PEERS = ['saxes', 'saxen', 'txml', 'libxml2'].map((id) => `${id}-string`);
const WALKS = ['txml-walk', 'fast-xml-parser-walk', 'libxml2-walk'];
const FASTEST = 'the fastest npm peer';

export function megabytesPerSecond({ seconds, workloads }, id) {
  return workloads.map(({ size }, index) => size / 1e6 / seconds[id][index]);
}

/** For each workload, how many times as fast `subject` is as the fastest of `rivals`. */
export function speedUps({ seconds }, subject, rivals) {
  return seconds[subject].map((own, index) => least(rivals.map((id) => seconds[id][index])) / own);
}

/** A sentence on the workloads where a ratio is below 1, if there are any. */
export function lossesOf(workloads, ratios, claim) {
  if (ratios.length > 2 && ratios.every((ratio) => ratio < 1)) return [`${claim} on every workload.`];
  const places = workloads.flatMap(({ name }, i) =>
    ratios[i] < 1 ? [`${plain(name)} (${times(1 / ratios[i])})`] : [],
  );
  return places.length === 0 ? [] : [`${claim} on ${places.join(', ')}.`];
}

/** `subject` against the fastest of `rivals`. `mean` and `floor` are bars for the mean and for the worst workload. */
function comparison(subject, rivals, { against = labelOf(rivals[0]), mean, floor } = {}) {
  return { subject, rivals, against, mean, floor };
}

function barsOf(title, ratios, { against, mean, floor }) {
  const label = `${title}, against ${against}`;
  return [
    bar(label, geometricMean(ratios), 'at least', mean),
    ...(floor === undefined ? [] : [bar(`${label}, worst workload`, Math.min(...ratios), 'at least', floor)]),
  ];
}

/** A job whose table has the speed of each contender that it names, then the ratio of each comparison. */
function speedJob(name, title, comparisons, beside = []) {
  const subjects = [...new Set(comparisons.map(({ subject }) => subject))];
  const contenders = [...new Set([...subjects, ...comparisons.flatMap(({ rivals }) => rivals), ...beside])];

  function lossesIn(run, { subject, rivals }) {
    const isWider = (other) =>
      other.subject === subject &&
      other.rivals.length > rivals.length &&
      rivals.every((id) => other.rivals.includes(id));
    if (rivals.some(isOurs) || comparisons.some(isWider)) return [];
    const claim = `${title}: ${rivals.length > 1 ? 'a peer' : labelOf(rivals[0])} is faster`;
    return lossesOf(run.workloads, speedUps(run, subject, rivals), claim);
  }

  function report(run) {
    const ratios = comparisons.map(({ subject, rivals }) => speedUps(run, subject, rivals));
    const columns = [
      ...contenders.map((id) => ({ heading: labelOf(id), values: megabytesPerSecond(run, id), format: figure })),
      ...comparisons.map(({ subject, against }, i) => ({
        heading: `${subjects.length > 1 ? `${labelOf(subject)} ` : ''}against ${against}`,
        values: ratios[i],
        format: times,
      })),
    ];
    return {
      caption: 'MB of XML a second.',
      table: workloadTable(run.workloads, columns),
      bars: comparisons.flatMap((each, i) =>
        barsOf(subjects.length > 1 ? `${title}: ${labelOf(each.subject)}` : title, ratios[i], each),
      ),
      losses: comparisons.flatMap((each) => lossesIn(run, each)),
    };
  }

  return { name, title, contenders, report };
}

const payback = {
  name: 'payback',
  title: 'Replays that pay back the parse',
  contenders: ['parse', 'push', 'saxes'],
  report({ workloads, seconds: { parse, push, saxes } }) {
    const values = parse.map((cost, i) =>
      push[i] >= saxes[i] ? Number.POSITIVE_INFINITY : cost / (saxes[i] - push[i]),
    );
    return {
      caption: 'The time of one parse, divided by the time that a push replay saves over saxes.',
      table: workloadTable(workloads, [{ heading: 'replays', values, format: figure }]),
    };
  },
};

export const SPEED_JOBS = [
  speedJob('parse', 'Parse from bytes', [comparison('parse', FAST_PEERS, { against: FASTEST, mean: 9, floor: 3.5 })]),
  speedJob('locations', 'Parse with locations', [
    comparison('parse-locations', ['parse'], { against: 'our own parse', mean: 0.5 }),
  ]),
  speedJob('js', 'Parse without WebAssembly', [comparison('parse-js', FAST_PEERS, { against: FASTEST, mean: 2 })]),
  speedJob('string', 'Parse from a string', [comparison('parse-string', STRING_PEERS, { against: FASTEST })]),
  speedJob(
    'parsers',
    'Parse, beside other npm parsers',
    ['sax', 'fast-xml-parser', 'saxes-xmlns'].map((id) => comparison('parse', [id])),
  ),
  speedJob('pugixml', 'Parse, beside native code', [comparison('parse', ['pugixml'])]),
  speedJob('push', 'Push replay of cached text', [
    comparison('push', ['saxes'], { against: 'saxes parsing again', mean: 15 }),
  ]),
  speedJob('pull', 'Pull replay of cached text', [
    comparison('pull', ['saxes'], { against: 'saxes parsing again', mean: 12 }),
  ]),
  speedJob('once', 'A document that is read once', [comparison('parse-push', EVENT_PEERS, { against: FASTEST })]),
  speedJob('filters', 'Replay through three filters', [
    comparison('push-filters', ['push'], { against: 'bare replay' }),
    comparison('push-filters', ['saxes'], { against: 'saxes parsing again, with no filters' }),
  ]),
  speedJob('trees', 'Replay, beside walking a ready tree', [
    comparison('push', WALKS, { against: 'the fastest walk' }),
  ]),
  payback,
  speedJob('java-parse', 'Parse, beside Java', [comparison('parse', ['java-parse'], { against: 'Java' })]),
  speedJob('java-replay', 'Replay, beside Java', [comparison('push', ['java-replay'], { against: 'Java' })]),
  speedJob('object', 'Plain objects', [
    comparison('to-object', ['fast-xml-parser'], { mean: 8 }),
    comparison('to-object', TREE_PEERS, { against: FASTEST }),
  ]),
  speedJob('ordered', 'Ordered objects', [
    comparison('to-ordered', ['cml-xml'], { mean: 1.8 }),
    comparison('to-ordered', TREE_PEERS, { against: FASTEST }),
  ]),
  speedJob('bun', 'Plain objects on Bun', [
    comparison('to-object-on-bun', ['bun-xml-on-bun'], { mean: 1.6, floor: 1 }),
  ]),
  speedJob('edit', 'A changed copy', [
    comparison('without', ['parse'], { against: 'our own parse', mean: 1 }),
    comparison('without-deep', ['parse'], { against: 'our own parse', mean: 1 }),
    comparison('concat', ['parse'], { against: 'our own parse', mean: 1 }),
  ]),
  speedJob(
    'drop-ins',
    'Changing the import',
    Object.entries({ 'fast-xml-parser': 7, xml2js: 8, sax: 6 }).map(([name, mean]) =>
      comparison(`drop-in-${name}`, [`original-${name}`], { mean }),
    ),
  ),
  speedJob('sax', 'An unchanged sax handler', [
    comparison('parse-to-sax', ['sax']),
    comparison('replay-to-sax', ['sax']),
  ]),
  speedJob('write', 'Writing XML', [comparison('to-string', ['libxml2-write'], { mean: 4 })]),
  speedJob('canonical', 'Writing canonical XML', [
    comparison('to-canonical', ['libxml2-canonical'], { mean: 2.5 }),
    comparison('to-exclusive', ['libxml2-exclusive']),
  ]),
  speedJob(
    'binary',
    'Loading the stored form',
    [comparison('from-binary', ['parse'], { against: 'our own parse', mean: 2 })],
    ['json', 'v8'],
  ),
];
