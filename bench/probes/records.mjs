import { createHash } from 'node:crypto';
import { StringDecoder } from 'node:string_decoder';
import { SaxesParser } from 'saxes';
import { ranges, split } from 'xml-stream-buffer';
import * as x from 'xml-stream-buffer/shape';

const CHUNK_SIZE = 65_536;
const listOf = (value) => (value === undefined ? [] : [value].flat());

/**
 * For each kind of file: its path; a shape; saxes handlers that build the same rows; and the way from `toObject` to
 * them, which is used only to check the answer.
 */
const KINDS = {
  osm: {
    path: '/osm/node',
    shape: x.object({
      id: x.integer('@id'),
      lat: x.number('@lat'),
      lon: x.number('@lon'),
      timestamp: x.optional('@timestamp'),
      tags: x.list('tag', { k: '@k', v: '@v' }),
    }),
    listen(parser, emit) {
      let row;
      parser.on('opentag', ({ name, attributes: { id, lat, lon, timestamp, k, v } }) => {
        if (name === 'node') row = { id: Number(id), lat: Number(lat), lon: Number(lon), timestamp, tags: [] };
        else if (name === 'tag') row?.tags.push({ k, v });
      });
      parser.on('closetag', ({ name }) => {
        if (name !== 'node') return;
        emit(row);
        row = undefined;
      });
    },
    rowOf: ({ node }) => ({
      id: Number(node['@id']),
      lat: Number(node['@lat']),
      lon: Number(node['@lon']),
      timestamp: node['@timestamp'],
      tags: listOf(node.tag).map((tag) => ({ k: tag['@k'], v: tag['@v'] })),
    }),
  },
  worksheet: {
    path: '/worksheet/sheetData/row',
    shape: x.object({ r: x.integer('@r'), cells: x.list('c', { r: '@r', v: x.optional('v') }) }),
    listen(parser, emit) {
      let row;
      let cell;
      let isInValue = false;
      parser.on('opentag', ({ name, attributes }) => {
        if (name === 'row') row = { r: Number(attributes.r), cells: [] };
        else if (name === 'c') cell = { r: attributes.r, v: undefined };
        else if (name === 'v') cell.v = '';
        isInValue = name === 'v';
      });
      parser.on('text', (text) => {
        if (isInValue) cell.v += text;
      });
      parser.on('closetag', ({ name }) => {
        isInValue = false;
        if (name === 'c') row.cells.push(cell);
        else if (name === 'row') emit(row);
      });
    },
    rowOf: ({ row }) => ({ r: Number(row['@r']), cells: listOf(row.c).map((c) => ({ r: c['@r'], v: c.v })) }),
  },
  mediawiki: {
    path: '/mediawiki/page',
    shape: x.object({
      title: 'title',
      id: x.integer('id'),
      timestamp: 'revision/timestamp',
      username: 'revision/contributor/username',
      text: 'revision/text',
    }),
    listen(parser, emit) {
      let row;
      let text = '';
      parser.on('opentag', ({ name }) => {
        if (name === 'page') row = { title: '', id: -1, timestamp: '', username: '', text: '' };
        text = '';
      });
      parser.on('text', (piece) => {
        text += piece;
      });
      parser.on('closetag', ({ name }) => {
        if (name === 'title') row.title = text;
        else if (name === 'id' && row.id < 0) row.id = Number(text);
        else if (name === 'timestamp') row.timestamp = text;
        else if (name === 'username') row.username = text;
        else if (name === 'text') row.text = text;
        else if (name === 'page') emit(row);
      });
    },
    rowOf: ({ page: { title, id, revision } }) => ({
      title,
      id: Number(id),
      timestamp: revision.timestamp,
      username: revision.contributor.username,
      text: revision.text['#text'],
    }),
  },
};

let kind;
let chunks;
let contender;

async function* source() {
  yield* chunks;
}

/** Each passes what it makes to `emit`. Its `rowsOf` turns one of those into rows. */
const CONTENDERS = {
  saxes: {
    async run(emit) {
      const parser = new SaxesParser();
      const decoder = new StringDecoder();
      kind.listen(parser, emit);
      for await (const chunk of source()) parser.write(decoder.write(chunk));
      parser.close();
    },
    rowsOf: (row) => [row],
  },
  split: {
    async run(emit) {
      for await (const record of split(source(), kind.path)) emit(record);
    },
    rowsOf: (record) => [kind.rowOf(record.toObject())],
  },
  object: {
    async run(emit) {
      for await (const record of split(source(), kind.path)) emit(record.toObject());
    },
    rowsOf: (object) => [kind.rowOf(object)],
  },
  shape: {
    async run(emit) {
      for await (const row of split(source(), kind.path, { shape: kind.shape })) emit(row);
    },
    rowsOf: (row) => [row],
  },
  scan: {
    async run(emit) {
      for await (const range of ranges(source(), kind.path, { bytes: 1 << 20 })) emit(range);
    },
    async rowsOf(range) {
      const part = Buffer.concat(chunks).subarray(range.start, range.end);
      const rows = [];
      for await (const row of split(part, kind.path, { range, shape: kind.shape })) rows.push(row);
      return rows;
    },
  },
};

/** Takes a file, and gives the number and a digest of the rows that the contender finds in it. */
export async function load(id, root, bytes) {
  kind = KINDS[root];
  contender = CONTENDERS[id];
  chunks = [];
  for (let at = 0; at < bytes.length; at += CHUNK_SIZE) chunks.push(Buffer.from(bytes.subarray(at, at + CHUNK_SIZE)));
  const hash = createHash('sha256');
  const ranged = [];
  let rows = 0;
  const add = (found) => {
    for (const row of found) hash.update(JSON.stringify(row));
    rows += found.length;
  };
  // Keeping what a contender makes would teach V8 to allocate it as long-lived.
  await contender.run((value) => (id === 'scan' ? ranged.push(value) : add(contender.rowsOf(value))));
  for (const range of ranged) add(await contender.rowsOf(range));
  return { rows, digest: hash.digest('hex') };
}

/** The last thing made, so that making it cannot be optimized away. */
export let last;

function keep(value) {
  last = value;
}

/** The seconds for one pass, over at least this long. */
export async function sample(seconds) {
  const start = performance.now();
  let passes = 0;
  do {
    await contender.run(keep);
    passes++;
  } while (performance.now() - start < 1000 * seconds);
  return (performance.now() - start) / 1000 / passes;
}
