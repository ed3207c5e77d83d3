import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describeShared, SHARED } from '../support/needs.js';
import { readTable } from '../support/shared.js';

const LIBRARIES = ['sax', 'saxes', 'fast-xml-parser', '@xmldom/xmldom'];
/** The libraries make many short-lived objects, which a larger nursery collects more cheaply. */
const ROOMY_HEAP = '--max-semi-space-size=64';

describeShared('on every SOAP message', () => {
  test.each(LIBRARIES)('the adapters agree with %s, for each supported option', (library) => {
    const input = JSON.stringify(readTable('expected.tsv').filter(({ path }) => path.startsWith('soap/')));
    const args = [ROOMY_HEAP, join(__dirname, 'soap-agreement.cjs'), library, SHARED];
    expect(JSON.parse(execFileSync(process.execPath, args, { input }))).toEqual({ messages: 158, disagreements: [] });
  });
});
