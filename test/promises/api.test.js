import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../package/project.js';
import { ROOT } from '../support/needs.js';
import WIDENED from './widened.json';

/** Each line of a report, after the name of the declaration that it stands in. */
function entriesOf(report) {
  const entries = [];
  let owner = '';
  for (const line of report.match(/^```ts$(.*)^```$/ms)[1].split('\n')) {
    owner =
      line.match(/^(?:export |declare )?(?:abstract )?(?:class|interface|type|function|const|namespace) (\w+)/)?.[1] ??
      owner;
    const text = line.trim().replace(/,$/, '');
    if (/\w/.test(text) && !text.startsWith('//')) entries.push(`${owner}: ${text}`);
  }
  return entries;
}

/** The members that interfaces take from a base with one type parameter, or none. */
function inheritedIn(entries) {
  return entries.flatMap((entry) => {
    const [, owner, base, argument] = entry.match(/interface (\w+) extends (\w+)(?:<(\w+)>)? \{$/) ?? [];
    const members = entries.filter((each) => each.startsWith(`${base}: `));
    const parameter = new RegExp(`\\b${members[0]?.match(/<(\w+)> \{$/)?.[1]}\\b`, 'g');
    return members.map((member) => member.replace(base, owner).replace(parameter, argument ?? '$&'));
  });
}

const built = run(ROOT, process.execPath, 'scripts/api-report.mjs');

// widened.json maps a released line to the line that now takes all that it took, such as a union with a new member.
test('the API only grows: every declaration of release 0.1.0 is still there', () => {
  const present = new Set([...entriesOf(built), ...inheritedIn(entriesOf(built))]);
  const released = entriesOf(readFileSync(join(ROOT, 'fixtures/api/0.1.0.md'), 'utf8'));
  expect(released.length).toBeGreaterThan(500);
  expect(released.filter((entry) => !present.has(entry) && !present.has(WIDENED[entry]))).toEqual([]);
});

test('the API is that of fixtures/api/current.md (if a change is meant, run `npm run api`)', () => {
  expect(built).toBe(readFileSync(join(ROOT, 'fixtures/api/current.md'), 'utf8'));
});
