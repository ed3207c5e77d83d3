import { isOurs, labelOf } from '../contenders/names.mjs';
import { megabytesPerSecond } from '../jobs/speed.mjs';
import { geometricMean } from '../statistics.mjs';
import { figure } from './format.mjs';

// Mid-tones on no background, because an image cannot know the colour of the page behind it.
const INK = '#747d88';
const OUR_COLOUR = '#2f81f7';
const PEER_COLOUR = '#9aa3ad';

const WIDTH = 760;
const BAR_START = 250;
const BAR_SPAN = 440;
const ROW_HEIGHT = 22;

const PARSERS = [
  'parse',
  'parse-js',
  'pugixml',
  'java-parse',
  'libxml2',
  'saxen',
  'txml',
  'cml-xml',
  'saxes',
  'sax',
  'fast-xml-parser',
];
const READERS = [
  'push-many',
  'push-compact',
  'java-replay',
  'txml-walk',
  'fast-xml-parser-walk',
  'libxml2-walk',
  'saxen',
  'saxes',
];

function escapeXml(text) {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function text(x, y, content, attributes = '') {
  return `<text x="${x}" y="${y}"${attributes}>${escapeXml(content)}</text>`;
}

function panelsOf({ run, sections }) {
  const speeds = (ids) =>
    ids.map((id) => ({ heading: labelOf(id), isOurs: isOurs(id), values: megabytesPerSecond(run, id) }));
  const { columns } = sections.find(({ name }) => name === 'memory');
  return [
    { title: 'Parse from bytes, MB/s (more is better)', columns: speeds(PARSERS), order: -1 },
    { title: 'Read a document again, MB/s (more is better)', columns: speeds(READERS), order: -1 },
    { title: 'Bytes retained for each byte of XML (less is better)', columns, order: 1 },
  ];
}

/** A panel's lines, each a function of its baseline. */
function linesOf({ title, columns, order }) {
  const rows = columns
    .map((column) => ({ ...column, value: geometricMean(column.values) }))
    .filter(({ value }) => Number.isFinite(value))
    .sort((a, b) => order * (a.value - b.value));
  const scale = BAR_SPAN / Math.max(...rows.map(({ value }) => value));
  const drawRow = (row, y) => {
    const length = Math.max(1, Math.round(row.value * scale));
    const style = row.isOurs ? ` fill="${OUR_COLOUR}" font-weight="600"` : '';
    return [
      text(BAR_START - 10, y, row.heading, ` text-anchor="end"${style}`),
      `<rect x="${BAR_START}" y="${y - 12}" width="${length}" height="15" rx="2" fill="${row.isOurs ? OUR_COLOUR : PEER_COLOUR}"/>`,
      text(BAR_START + length + 8, y, figure(row.value), style),
    ].join('');
  };
  return [
    (y) => text(0, y, title, ' font-size="16" font-weight="600"'),
    ...rows.map((row) => (y) => drawRow(row, y)),
    () => '',
  ];
}

/** An SVG of the geometric means for parsing, reading again and memory. */
export function chart(report) {
  const footer = (y) => text(0, y, `Geometric means. xml-stream-buffer is in blue. ${report.setup.node}.`);
  const lines = [...panelsOf(report).flatMap(linesOf), footer];
  const height = lines.length * ROW_HEIGHT + 10;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" font-family="system-ui, sans-serif" font-size="14" fill="${INK}">
<title>Parse speed, replay speed and memory of xml-stream-buffer and its peers</title>
${lines
  .map((draw, index) => draw((index + 1) * ROW_HEIGHT))
  .filter(Boolean)
  .join('\n')}
</svg>
`;
}
