import { Recorder } from '../store/recorder.js';
import type { Range } from '../store/store.js';

/** A copy of a range whose events `write` makes. It keeps the declaration, the system id and what was inherited. */
export function rewrite(range: Range, write: (out: Recorder) => void): Range {
  const out = new Recorder();
  out.setLocator({ systemId: range.store.systemId, version: range.store.version });
  if (range.document !== undefined) out.startDocument(range.document);
  write(out);
  return out.finish(range.context);
}
