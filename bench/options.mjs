import { basename, join, relative, resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { JOBS } from './jobs/index.mjs';
import { MIB } from './report/format.mjs';
import { ROOT } from './root.mjs';

const FIXTURES = ['soap-reply.xml', 'soap-request.xml'].map((name) => join(ROOT, 'fixtures', name));

/** How long and how large the measurements are. Times are in seconds and sizes in bytes. */
const FULL = {
  firstWarmUp: 1.2,
  warmUp: 0.2,
  sample: 0.035,
  rounds: 5,
  memoryVolume: 16e6,
  growthSize: 1e6,
  streamSize: 1024 * MIB,
  coldStarts: 5,
  soakMessages: 1e6,
};

const QUICK = {
  firstWarmUp: 0.25,
  warmUp: 0.04,
  sample: 0.015,
  rounds: 3,
  memoryVolume: 4e6,
  growthSize: 2e5,
  streamSize: 40 * MIB,
  coldStarts: 1,
  soakMessages: 50_000,
};

function names(value, earlier = []) {
  return [...earlier, ...value.split(',').map((name) => name.trim())];
}

function jobNames(value, earlier) {
  const chosen = names(value, earlier);
  const unknown = chosen.find((name) => !JOBS.some((job) => job.name === name));
  if (unknown === undefined) return chosen;
  throw new InvalidArgumentError(
    `There is no job "${unknown}". Choose from: ${JOBS.map(({ name }) => name).join(', ')}`,
  );
}

function mebibytes(value) {
  if (!/^\d+$/.test(value) || Number(value) < 10) throw new InvalidArgumentError('Give a whole number, 10 or more.');
  return Number(value);
}

/** A path as it may be published: from the project's folder if it lies nearby, and otherwise only its last part. */
function publicPath(path) {
  const near = relative(ROOT, path).replaceAll('\\', '/');
  return (near.startsWith('../../') || near.includes(':') ? basename(path) : near).replace(/[`<\p{Cc}]/gu, '?');
}

function commandOf(paths, { only, workload, quick, steady, streamMib, publish }) {
  const words = [
    ...paths.map(publicPath),
    only && `--only ${only}`,
    workload && `--workload ${workload.map((name) => name.replace(/[`<\p{Cc}]/gu, '?'))}`,
    quick && '--quick',
    steady && '--steady',
    streamMib && `--stream-mib ${streamMib}`,
    publish && '--publish',
  ].filter(Boolean);
  return ['npm run bench', ...(words.length > 0 ? ['--', ...words] : [])].join(' ');
}

export function readOptions(argv) {
  const program = new Command('npm run bench --')
    .description('Checks and times xml-stream-buffer beside its peers. docs/performance.md has the method.')
    .argument('[inputs...]', 'XML files, folders of them, or a .tsv table of workloads (default: the fixtures)')
    .option('--only <jobs>', 'run only these jobs, separated by commas', jobNames)
    .option('--workload <names>', 'use only these workloads, separated by commas', names)
    .option('--quick', 'take short samples and small generated inputs, for rough figures')
    .option('--steady', "set glibc's malloc to keep freed memory, which steadies every contender")
    .option('--stream-mib <size>', 'the size of the stream that is split (default: 1024)', mebibytes)
    .addOption(
      new Option('--publish', 'write the figures into README.md and docs/').conflicts([
        'only',
        'workload',
        'quick',
        'steady',
      ]),
    )
    .addHelpText('after', `\nJobs:\n${JOBS.map(({ name, title }) => `  ${name.padEnd(15)}${title}`).join('\n')}`)
    .parse(argv);
  const options = program.opts();
  // npm runs scripts in the project's folder, and says in INIT_CWD where the user was.
  const folder = process.env.npm_lifecycle_event === 'bench' ? (process.env.INIT_CWD ?? '.') : '.';
  const paths = program.args.map((path) => resolve(folder, path));
  return {
    ...options,
    paths: paths.length > 0 ? paths : FIXTURES,
    effort: { ...(options.quick ? QUICK : FULL), ...(options.streamMib && { streamSize: options.streamMib * MIB }) },
    command: commandOf(paths, options),
  };
}
