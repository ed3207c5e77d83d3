import { figure, MEAN, markdownTable, plain } from './format.mjs';

function list(items) {
  return items.map((item) => `- ${item}`).join('\n');
}

function part(title, ...blocks) {
  return [`## ${title}`, ...blocks].join('\n\n');
}

function barsOf(sections) {
  return sections.flatMap(({ bars }) => bars);
}

function verdict(bar) {
  return bar === undefined ? '' : `${bar.shown}${bar.holds ? '' : ', MISSED'}`;
}

function barsTable({ sections, steadySections }) {
  const steady = new Map(barsOf(steadySections ?? []).map((bar) => [bar.label, bar]));
  const rows = [
    ['Job', 'bar', 'measured', 'with steady malloc'],
    ...barsOf(sections).map((bar) => [bar.label, bar.target ?? '', verdict(bar), verdict(steady.get(bar.label))]),
  ];
  return markdownTable(steadySections === undefined ? rows.map((row) => row.slice(0, -1)) : rows);
}

function losses({ sections }) {
  const items = sections.flatMap((section) => section.losses);
  return items.length === 0 ? 'In this run no contender was ahead.' : list(items);
}

function setupList({ setup, run }) {
  const workloads = run.workloads.map(({ name, size, documents: { length } }) => {
    return `${plain(name)} (${figure(size / 1000)} KB${length > 1 ? ` in ${length} files` : ''})`;
  });
  return list([
    `Command: \`${setup.command}\`, on ${setup.date}`,
    `Hardware: ${setup.hardware}`,
    `Versions: ${[setup.node, ...setup.versions].join(', ')}`,
    `Malloc settings: ${plain(setup.malloc) || 'none'}`,
    `Workloads: ${workloads.join(', ')}`,
  ]);
}

/** The figures, the losses and what was left out. */
export function summary(report) {
  const { omissions } = report.run;
  return [
    ...(barsOf(report.sections).length > 0 ? [part('Figures', barsTable(report))] : []),
    part('Where we lose', losses(report)),
    ...(omissions.size > 0 ? [part('Not measured', list([...omissions]))] : []),
  ].join('\n\n');
}

/** The setup, and each job's table. */
export function details(report) {
  const tables = report.sections.map(({ title, caption, table }) => part(title, caption, markdownTable(table)));
  return [part('Setup', setupList(report)), ...tables].join('\n\n');
}

/** The setup, and the tables of the named jobs. Of a table by workload it has only the means. */
export function digest(report, names) {
  const sections = report.sections
    .filter(({ name }) => names.includes(name))
    .map(({ table, ...section }) => ({
      ...section,
      table: table.at(-1)[0] === MEAN ? [table[0], table.at(-1)] : table,
    }));
  return details({ ...report, sections });
}
