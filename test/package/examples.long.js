import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/needs.js';
import { ORDER_IDS, run } from './project.js';

const runExample = (name) => run(ROOT, process.execPath, join('examples', name));
const others = readdirSync(join(ROOT, 'examples')).filter((name) => name.endsWith('.mjs') && name !== 'tour.mjs');

test('npm start shows what is in the reply, and how fast it was read', () => {
  const output = runExample('tour.mjs');
  expect(output).toContain(`${ORDER_IDS.length} orders`);
  expect(output).toContain(`the first is ${ORDER_IDS[0]}`);
  expect(output).toContain('it equals the reply: true');
  expect(output).toMatch(/\d MB\/s/);
});

test.each(others)('examples/%s runs with no arguments', (name) => {
  expect(runExample(name)).toMatch(/\S/);
});
