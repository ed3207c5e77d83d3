import { deepStrictEqual, ok } from 'node:assert';
import { startProbe } from '../probe.mjs';
import { QUERIES } from '../queries.mjs';
import { figure, times } from '../report/format.mjs';
import { geometricMean, median } from '../statistics.mjs';
import { bar } from './bar.mjs';

const ENGINES = ['ours', 'libxml2'];

/** The seconds that each engine takes, once they agree on an answer that is not empty. */
async function timeQuery(probes, { documents }, query, { warmUp, sample, rounds }) {
  const answers = await Promise.all(probes.map((probe, i) => probe.call('load', ENGINES[i], documents, query)));
  deepStrictEqual(answers[0], answers[1], `the answers to ${query} differ`);
  ok(answers[1].flat().some(Boolean), `${query} finds nothing`);
  const samples = probes.map(() => []);
  for (const probe of probes) await probe.call('sample', warmUp);
  for (let round = 0; round < rounds; round++) {
    for (const [i, probe] of probes.entries()) samples[i].push(await probe.call('sample', sample));
  }
  return samples.map(median);
}

export const xpath = {
  name: 'xpath',
  title: 'XPath',
  async report(run) {
    const probes = ENGINES.map(() => startProbe('xpath', run.env, ['--no-memory-reducer']));
    const rows = [];
    try {
      for (const workload of run.workloads) {
        for (const query of QUERIES[workload.name] ?? []) {
          const effort = { ...run.effort, warmUp: rows.length === 0 ? run.effort.firstWarmUp : run.effort.warmUp };
          const seconds = await run.attempt('parse', workload, () => timeQuery(probes, workload, query, effort));
          const [ours = Number.NaN, theirs = Number.NaN] = Array.isArray(seconds) ? seconds : [];
          rows.push({ name: workload.name, query, ours, ratio: theirs / ours });
        }
      }
    } finally {
      await Promise.all(probes.map((probe) => probe.stop()));
    }
    if (rows.length === 0) run.omit('The XPath queries are written for the shared workloads, and this run has none.');
    const mean = geometricMean(rows.map(({ ratio }) => ratio));
    return {
      caption: 'Milliseconds from bytes to the answer: a parse, and then `evaluate`.',
      table: [
        ['Query', 'workload', 'ours', 'against libxml2-wasm'],
        ...rows.map(({ name, query, ours, ratio }) => [`\`${query}\``, name, figure(1000 * ours), times(ratio)]),
      ],
      bars: rows.length === 0 ? [] : [bar('XPath from bytes to the answer, against libxml2-wasm', mean, 'at least', 3)],
    };
  },
};
