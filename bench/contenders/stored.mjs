// Ways to keep many documents and read them again.
import { gunzipSync, gzipSync } from 'node:zlib';
import { push } from './consumers.mjs';
import { ours, useManyReceivers } from './ours.mjs';

/** So much XML, as different buffers, is several times what any cache of the library holds. */
const VOLUME = 30e6;

/** Replays each buffer in turn, in a process where the first copy of each document has met other receivers. */
function replayOfMany(library, keep) {
  const seen = new Set();
  function prepare(bytes) {
    const buffer = keep(library.parse(bytes));
    if (!seen.has(bytes.length)) useManyReceivers(buffer.detach(), library);
    seen.add(bytes.length);
    return buffer;
  }
  return { volume: VOLUME, prepare, run: push };
}

export const STORED = {
  'push-many': ours('push replay of many', (library) => replayOfMany(library, (buffer) => buffer)),

  'push-compact': ours('replay of compact', (library) => replayOfMany(library, (buffer) => buffer.compact())),

  'gunzip-push': ours('gunzip + parse + replay', ({ parse }) => ({
    prepare: (bytes) => gzipSync(bytes),
    run: (zipped, tally) => push(parse(gunzipSync(zipped)), tally),
  })),

  compact: ours('compact()', ({ parse }) => ({ prepare: parse, run: (buffer) => buffer.compact(), read: push })),

  'to-binary': ours('toBinary', ({ parse, fromBinary }) => ({
    prepare: parse,
    run: (buffer) => buffer.toBinary(),
    read: (stored, tally) => push(fromBinary(stored), tally),
  })),
};
