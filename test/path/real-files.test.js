import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describeShared, SHARED } from '../support/needs.js';

describeShared('XPath on real files', () => {
  test('gives the answers of libxml2', () => {
    const files = ['soap', 'docs']
      .flatMap((folder) => readdirSync(join(SHARED, folder)).map((name) => join(SHARED, folder, name)))
      .filter((file) => statSync(file).size < 600_000);
    const { stdout, stderr } = spawnSync(process.execPath, [join(__dirname, 'real-files.mjs'), ...files], {
      encoding: 'utf8',
    });
    expect(stdout + stderr).toBe(`${10 * files.length} agree\n`);
  });
});
