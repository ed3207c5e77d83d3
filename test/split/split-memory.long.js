import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

function measure(shape, path) {
  return JSON.parse(execFileSync(process.execPath, ['--expose-gc', join(__dirname, 'split-memory.mjs'), shape, path]));
}

test.each([
  ['records', '/r/a', 30_000],
  ['skipped', '/r/a', 0],
  ['names', '/r/a', 30_000],
  ['groups', '//a', 30_000],
])('memory stays flat on a stream of %s split by %s, and a kept record holds under 4 KB', (shape, path, expected) => {
  const { count, streamed, growth, perKept } = measure(shape, path);
  expect(count).toBe(expected);
  // The shared cache of names is bounded, but may be at any point of filling up.
  expect(growth).toBeLessThan(streamed / (shape === 'names' ? 2 : 8));
  if (count === 0) return;
  // It has over 400 bytes of text, so less would mean that nothing was measured.
  expect(perKept).toBeGreaterThan(400);
  expect(perKept).toBeLessThan(4096);
});
