// The jobs on keeping many documents: as buffers, as compact buffers, and as gzipped text.
import { gzipSync } from 'node:zlib';
import { callProbe } from '../probe.mjs';
import { figure, times, workloadTable } from '../report/format.mjs';
import { geometricMean, sum } from '../statistics.mjs';
import { bar } from './bar.mjs';
import { EVENT_PEERS, lossesOf, megabytesPerSecond, speedUps } from './speed.mjs';

const ratios = (heading, values) => ({ heading, values, format: times });
const figures = (heading, values) => ({ heading, values, format: figure });

/** A bar on the workload of small SOAP messages, if the run has it. */
function smallSoapBar({ workloads }, values, label, test, limit) {
  const index = workloads.findIndex(({ name }) => name === 'small-soap');
  return index < 0 ? [] : [bar(label, values[index], test, limit)];
}

const many = {
  name: 'many',
  title: 'Replay of many buffers',
  contenders: ['push-many', ...EVENT_PEERS],
  report(run) {
    const speedUp = speedUps(run, 'push-many', ['saxes']);
    return {
      caption:
        'MB of XML a second, over 30 MB of different buffers in turn, in a process that has used other receivers.',
      table: workloadTable(run.workloads, [
        figures('push replay', megabytesPerSecond(run, 'push-many')),
        figures('saxes', megabytesPerSecond(run, 'saxes')),
        ratios('against saxes parsing again', speedUp),
      ]),
      bars: [
        bar('Replay of many buffers, against saxes parsing again', geometricMean(speedUp), 'at least', 15),
        bar(
          'Replay of many buffers, against the fastest peer parsing again',
          geometricMean(speedUps(run, 'push-many', EVENT_PEERS)),
        ),
      ],
    };
  },
};

const toBinary = {
  name: 'to-binary',
  title: 'Writing the stored form',
  contenders: ['to-binary', 'parse'],
  report(run) {
    const speedUp = speedUps(run, 'to-binary', ['parse']);
    return {
      caption: 'MB of XML a second.',
      table: workloadTable(run.workloads, [
        figures('toBinary', megabytesPerSecond(run, 'to-binary')),
        ratios('against our own parse', speedUp),
      ]),
      bars: smallSoapBar(run, speedUp, 'toBinary of small SOAP messages, against our own parse', 'at least', 1),
    };
  },
};

const compactSize = {
  name: 'compact-size',
  title: 'The size of compact buffers',
  async report(run) {
    const { parse } = await import('xml-stream-buffer');
    const sharesOf = (store) =>
      run.workloads.map(({ documents, size }) => sum(documents.map((bytes) => store(bytes).length)) / size);
    const retained = [];
    for (const workload of run.workloads) {
      const measure = () => callProbe('memory', run.env, 'retained', 'compact', workload, run.effort.memoryVolume);
      retained.push(await run.attempt('compact', workload, measure));
    }
    const stored = sharesOf((bytes) => parse(bytes).compact().toBinary());
    const zipped = sharesOf((bytes) => gzipSync(bytes));
    return {
      caption: 'Bytes for each byte of XML. Less is better.',
      table: workloadTable(run.workloads, [
        figures('retained after a replay', retained),
        figures('stored', stored),
        figures(
          'stored, plain',
          sharesOf((bytes) => parse(bytes).toBinary()),
        ),
        figures('gzipped text', zipped),
      ]),
      bars: [
        bar("Retained by compact buffers, against the XML's size", geometricMean(retained), 'at most', 0.28),
        bar("The compact stored form, against the XML's size", geometricMean(stored), 'at most', 0.26),
        ...smallSoapBar(
          run,
          stored,
          "The compact stored form of small SOAP messages, against the XML's size",
          'at most',
          0.55,
        ),
      ],
      losses: lossesOf(
        run.workloads,
        zipped.map((share, i) => share / stored[i]),
        'Gzipped text is smaller than the compact stored form',
      ),
    };
  },
};

const compact = {
  name: 'compact',
  title: 'The speed of compact buffers',
  contenders: ['push-compact', 'gunzip-push', 'compact', 'parse', 'saxes'],
  report(run) {
    const speedUp = speedUps(run, 'push-compact', ['saxes']);
    return {
      caption: 'MB of XML a second. The replay delivers every value of 30 MB of different buffers.',
      table: workloadTable(run.workloads, [
        figures('replay', megabytesPerSecond(run, 'push-compact')),
        ratios('against saxes parsing again', speedUp),
        ratios('against gunzip, our parse and a replay', speedUps(run, 'push-compact', ['gunzip-push'])),
        figures('compact()', megabytesPerSecond(run, 'compact')),
        ratios('its time, against our parse', speedUps(run, 'parse', ['compact'])),
      ]),
      bars: [bar('Replay of compact buffers, against saxes parsing again', geometricMean(speedUp), 'at least', 7)],
    };
  },
};

export const STORED_JOBS = [many, toBinary, compactSize, compact];
