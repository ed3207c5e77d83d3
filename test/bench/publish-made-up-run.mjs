// Publishes, into the folder given, a run whose times are made up so that its ratios can be worked out by hand.
import { CONTENDERS } from '../../bench/contenders/index.mjs';
import { bar } from '../../bench/jobs/bar.mjs';
import { SPEED_JOBS } from '../../bench/jobs/speed.mjs';
import { PROGRAMS } from '../../bench/native/programs.mjs';
import { publish } from '../../bench/report/publish.mjs';
import { describeSetup } from '../../bench/report/setup.mjs';
import { Run } from '../../bench/run.mjs';

function madeUpRun(parse) {
  const run = new Run(
    ['a', 'b'].map((name) => ({ name, size: 32e6, documents: [] })),
    {},
    {},
  );
  for (const id of Object.keys({ ...CONTENDERS, ...PROGRAMS })) run.seconds[id] = [1, 1];
  Object.assign(run.seconds, { parse, txml: [0.32, 0.32] });
  const memory = {
    name: 'memory',
    title: 'Retained memory',
    columns: [{ heading: 'StreamBuffer', values: [0.5, 0.5] }],
    table: [['Workload']],
    bars: [bar('Retained memory', 0.5, 'at most', 0.65)],
    losses: [],
  };
  return {
    run,
    sections: [...SPEED_JOBS.map((job) => ({ ...job, bars: [], losses: [], ...job.report(run) })), memory],
  };
}

const { run, sections } = madeUpRun([0.01, 0.64]);
const steadySections = madeUpRun([0.032, 0.032]).sections;
publish(process.argv[2], { run, sections, steadySections, setup: describeSetup('npm run bench', run) });
