// From 64 KiB chunks to rows, beside a saxes handler that builds the same rows.

import { checkAnswer } from '../answer.mjs';
import { wikiDump } from '../generate.mjs';
import { startProbe } from '../probe.mjs';
import { figure, times, workloadTable } from '../report/format.mjs';
import { geometricMean, median } from '../statistics.mjs';
import { bar } from './bar.mjs';

const OURS = [
  { id: 'split', heading: 'split', label: 'Splitting records', mean: 6 },
  { id: 'object', heading: 'with toObject', label: 'Splitting records, with toObject', mean: 2.5 },
  { id: 'shape', heading: 'with a shape', label: 'Splitting records, with a shape', mean: 4 },
  { id: 'scan', heading: 'ranges' },
];
const IDS = ['saxes', ...OURS.map(({ id }) => id)];

/** The workloads that are maps or spreadsheets, and made-up wiki pages. */
function filesOf(workloads) {
  const found = workloads.flatMap(({ name, documents: [bytes, ...more] }) => {
    const root = /<(osm|worksheet)[\s>]/.exec(bytes.subarray(0, 200).toString())?.[1];
    return root === undefined || more.length > 0 ? [] : [{ name, root, bytes }];
  });
  return [...found, { name: 'wiki (generated)', root: 'mediawiki', bytes: Buffer.from(wikiDump(2e6)) }];
}

async function timeFile(probes, { root, bytes }, warmUp, { rounds, sample }) {
  const answers = [];
  for (const [i, probe] of probes.entries()) {
    answers.push(await probe.call('load', IDS[i], root, bytes));
    checkAnswer(answers[i], answers[0]);
    await probe.call('sample', warmUp);
  }
  const samples = probes.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, probe] of probes.entries()) samples[i].push(await probe.call('sample', 2 * sample));
  }
  return samples.map((seconds) => bytes.length / 1e6 / median(seconds));
}

export const records = {
  name: 'records',
  title: 'From a dump to rows',
  async report({ workloads, env, effort }) {
    const files = filesOf(workloads);
    const probes = IDS.map(() => startProbe('records', env, ['--no-memory-reducer']));
    const speeds = [];
    try {
      for (const file of files) speeds.push(await timeFile(probes, file, effort.firstWarmUp, effort));
    } finally {
      await Promise.all(probes.map((probe) => probe.stop()));
    }
    const ratios = OURS.map((_, i) => speeds.map((row) => row[i + 1] / row[0]));
    return {
      caption:
        'MB of XML a second, in chunks of 64 KiB, against a saxes handler that builds the same rows as the shape. ' +
        '`ranges` is the scan alone, which bounds how many workers one input can feed.',
      table: workloadTable(files, [
        ...['saxes', ...OURS.map(({ heading }) => heading)].map((heading, i) => ({
          heading,
          values: speeds.map((row) => row[i]),
          format: figure,
        })),
        ...OURS.map(({ heading }, i) => ({ heading: `${heading}, against saxes`, values: ratios[i], format: times })),
      ]),
      bars: OURS.flatMap(({ label, mean }, i) =>
        mean === undefined
          ? []
          : [bar(`${label}, against a saxes handler`, geometricMean(ratios[i]), 'at least', mean)],
      ),
    };
  },
};
