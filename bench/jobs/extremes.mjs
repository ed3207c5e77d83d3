import { startProbe } from '../probe.mjs';
import { figure, times } from '../report/format.mjs';
import { bar } from './bar.mjs';

export const extremes = {
  name: 'extremes',
  title: 'Extreme shapes',
  async report(run) {
    const probe = startProbe('extremes', run.env, ['--max-old-space-size=256']);
    const rows = [];
    try {
      for (const name of await probe.call('names')) {
        const measure = (scale) => run.attempt('parse', { name }, () => probe.call('milliseconds', name, scale));
        rows.push([name, await measure(1), await measure(10)]);
      }
    } finally {
      await probe.stop();
    }
    return {
      caption:
        'Milliseconds, in a heap of 256 MB. Each count in a name is that of the larger input. Linear growth is 10×.',
      table: [
        ['Shape', 'a tenth', 'whole', 'growth'],
        ...rows.map(([name, small, large]) => [name, figure(small), figure(large), times(large / small)]),
      ],
      bars: [bar('The slowest extreme shape', Math.max(...rows.map(([, , large]) => large)), 'under', 1000, ' ms')],
    };
  },
};
