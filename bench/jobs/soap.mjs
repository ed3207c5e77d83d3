// The jobs about caching SOAP.

import { envelope, ordersDocument } from '../generate.mjs';
import { callProbe } from '../probe.mjs';
import { figure, times } from '../report/format.mjs';
import { bar } from './bar.mjs';

const SMALL_BYTES = 20_000;

const hit = {
  name: 'soap-hit',
  title: 'A hit under the soap package',
  async report({ env, effort }) {
    const [text, wrapped, compact] = await callProbe('soap', env, 'hits', 3 * effort.sample, effort.rounds);
    const row = (label, seconds) => [label, figure(1000 * seconds), times(text / seconds)];
    return {
      caption:
        'One call whose reply of 100 KB is in memory, from its arguments to its result. A reply that comes from Redis ' +
        'is parsed once in each process.',
      table: [
        ['Cache', 'milliseconds', "against caching the reply's text"],
        row("The reply's text", text),
        row('`wrap`', wrapped),
        row('`wrap`, with `compact`', compact),
      ],
      bars: [bar("A hit under wrap, against caching the reply's text", text / wrapped, 'at least', 10)],
    };
  },
};

const key = {
  name: 'soap-key',
  title: 'Cache keys',
  async report({ workloads, env, effort }) {
    const small = workloads.flatMap(({ documents }) => documents).filter(({ length }) => length < SMALL_BYTES);
    // So that there is one whatever the workloads are.
    const documents = [...small, Buffer.from(envelope(300, ordersDocument(1500)))];
    const [count, parse, keys] = await callProbe('soap', env, 'keys', documents, 3 * effort.sample, effort.rounds);
    return {
      caption: `Microseconds for one message, over ${count} small SOAP messages.`,
      table: [
        ['parse', '`payloadKey`', 'against our own parse'],
        [figure((1e6 * parse) / count), figure((1e6 * keys) / count), times(parse / keys)],
      ],
      bars: [bar('payloadKey on small SOAP messages, against our own parse', parse / keys, 'at least', 0.6)],
    };
  },
};

export const SOAP_JOBS = [hit, key];
