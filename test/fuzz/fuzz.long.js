import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

test('a short seeded run of the fuzzer finds nothing', () => {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [join(__dirname, 'main.mjs'), '--seed', '1', '--cases', '200'],
    {
      encoding: 'utf8',
    },
  );
  expect(stdout + stderr).toMatch(/^200 cases.*\s+\d+ accepted\s+0 failed\s+\d+ libxml2 agrees\s+\d+ refused/);
  expect(status).toBe(0);
});
