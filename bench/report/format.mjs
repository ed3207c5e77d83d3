import { geometricMean } from '../statistics.mjs';

export const MIB = 2 ** 20;
export const MEAN = 'geometric mean';

/** Three significant digits, or all those before the point. */
export function figure(value) {
  if (Number.isNaN(value)) return '–';
  if (value >= 100) return Math.round(value).toLocaleString('en-US');
  return value.toFixed(value >= 10 ? 1 : 2);
}

export function times(ratio) {
  return Number.isNaN(ratio) ? figure(ratio) : `${figure(ratio)}×`;
}

/** Text from outside, such as a file's name, made inert for both a terminal and Markdown. */
export function plain(text) {
  return text.replace(/[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu, '\uFFFD').replace(/[\\`*[\]<>|&]|\b_|_\b/g, '\\$&');
}

/** A row for each workload and, if there are several, one for the means. */
export function workloadTable(workloads, columns) {
  const rows = workloads.map(({ name }, i) => [plain(name), ...columns.map(({ values, format }) => format(values[i]))]);
  const means = [MEAN, ...columns.map(({ values, format }) => format(geometricMean(values)))];
  return [['Workload', ...columns.map(({ heading }) => heading)], ...rows, ...(rows.length > 1 ? [means] : [])];
}

/** A Markdown table, padded so that it also reads well in a terminal. The first row is the header. */
export function markdownTable(rows, textColumns = [0]) {
  const widths = rows[0].map((_, column) => Math.max(3, ...rows.map((row) => row[column].length)));
  const pad = (cell, column) =>
    textColumns.includes(column) ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  const rule = widths.map((width, column) => '-'.repeat(width - 1) + (textColumns.includes(column) ? '-' : ':'));
  return [rows[0], rule, ...rows.slice(1)].map((row) => `| ${row.map(pad).join(' | ')} |`).join('\n');
}
