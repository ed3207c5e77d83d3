// The jobs about whole processes and threads.

import { labelOf } from '../contenders/names.mjs';
import { envelope, ordersDocument } from '../generate.mjs';
import { callProbe } from '../probe.mjs';
import { figure, times } from '../report/format.mjs';
import { median } from '../statistics.mjs';
import { workloadOf } from '../workloads.mjs';

const COLD_PEERS = ['sax', 'saxes', 'saxen', 'txml', 'fast-xml-parser', 'libxml2'];

export const cold = {
  name: 'cold',
  title: 'Cold start',
  async report(run) {
    const message = workloadOf('the first message', [Buffer.from(envelope(300, ordersDocument(1500)))]);
    const samples = new Map(['parse', ...COLD_PEERS].map((id) => [id, []]));
    for (let round = 0; round < run.effort.coldStarts; round++) {
      for (const [id, taken] of samples) {
        taken.push(await run.attempt(id, message, () => callProbe('cold', run.env, 'coldStart', id, message)));
      }
    }
    const time = (id) => median(samples.get(id));
    const sooner = COLD_PEERS.filter((id) => time(id) < time('parse'));
    const places = sooner.map((id) => `${labelOf(id)} (${figure(time(id))} ms)`).join(', ');
    return {
      caption: 'From before the `import` until a first SOAP message of 2 KB is parsed, in a new process.',
      table: [
        ['Library', 'milliseconds'],
        ['xml-stream-buffer', figure(time('parse'))],
        ...COLD_PEERS.map((id) => [labelOf(id), figure(time(id))]),
      ],
      losses: sooner.length === 0 ? [] : [`Cold start: our ${figure(time('parse'))} ms is behind ${places}.`],
    };
  },
};

const WARM_UP_PEERS = ['saxes', 'txml'];
const WARM_UP_STEP = 1000;

export const warmUp = {
  name: 'warm-up',
  title: 'Warming up on small messages',
  async report(run) {
    const messages = run.workloads.find(({ documents }) => documents.length > 1) ?? run.workloads[0];
    const count = Math.ceil(Math.min(WARM_UP_STEP, (2e6 * messages.documents.length) / messages.size));
    const sum = (values) => values.reduce((total, value) => total + value, 0);
    const rows = [];
    for (const id of ['parse', ...WARM_UP_PEERS]) {
      const steps = await run.attempt(id, messages, () =>
        callProbe('cold', run.env, 'warmUp', id, messages, id === 'parse' ? 150 : 30, count),
      );
      if (!Array.isArray(steps)) continue;
      const full = median(steps.slice(-15));
      const slow = steps.slice(
        0,
        steps.findIndex((time) => time < 1.25 * full),
      );
      rows.push([labelOf(id), figure(steps[0]), figure(sum(steps.slice(0, 10))), figure(sum(slow))]);
    }
    return {
      caption: `Milliseconds in a new process, on ${messages.name}.`,
      table: [['Library', `first ${count}`, `first ${10 * count}`, 'until four fifths of full speed'], ...rows],
    };
  },
};

export const workers = {
  name: 'workers',
  title: 'Replay in workers',
  async report({ workloads, env, effort }) {
    const all = workloadOf(
      'all workloads',
      workloads.flatMap(({ documents }) => documents),
    );
    const { one, two } = await callProbe('workers', env, 'throughput', all, 6 * effort.sample, effort.rounds);
    const row = (count, passes) => [count, figure((passes * all.size) / 1e6), times(passes / one)];
    return {
      caption: 'Push replay of all the workloads, from one copy in shared memory.',
      table: [['Workers', 'MB/s', 'against one'], row('1', one), row('2', two)],
    };
  },
};
