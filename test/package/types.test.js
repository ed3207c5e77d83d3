import { ENTRIES, useProject } from './project.js';

// The stand-ins for sax and xml2js bring in Node's types, as those of the originals do. They have a test of their own.
const imports = ENTRIES.filter((entry) => !/(sax|xml2js)$/.test(entry))
  .map((entry, i) => `export * as entry${i} from '${entry}';`)
  .join('\n');

const project = useProject((fresh) => {
  fresh.addPackage('@types/node');
  fresh.write(
    'required.cts',
    `${imports}
    import type { StreamBuffer } from 'xml-stream-buffer';
    export function countOf(buffer: StreamBuffer): number {
      // @ts-expect-error The path is missing, which only real types can notice.
      buffer.select();
      return buffer.treeCount;
    }`,
  );
  fresh.write(
    'imported.mts',
    `${imports}
    import { Builder, fromObject, parse, type Receiver, XmlWriter } from 'xml-stream-buffer';
    import { ranges, split } from 'xml-stream-buffer';
    import * as x from 'xml-stream-buffer/shape';
    import { openEnvelope } from 'xml-stream-buffer/soap';
    import { countOf } from './required.cjs';
    countOf(openEnvelope(parse('')).body);
    export const receivers: Receiver[] = [new Builder(), new XmlWriter(() => {})];
    const bytes: Uint8Array = fromObject(parse('').toObject({ text: ['//p'], prefixes: false })).toXmlBytes({ encoding: 'utf-16' });
    fromObject(parse(bytes).toObject({ ordered: true }), { ordered: true, namespaces: { p: 'u' } });
    // @ts-expect-error A string has no encoding.
    parse('').toString({ encoding: 'utf-16' });
    parse('').with('//a[b/@c]/@d', (old) => old.trim()).with('//a[@b]', (mark) => mark.text);
    parse('').with(String(1), (old: string) => old.trim());
    // @ts-expect-error An attribute's old value is a string.
    parse('').with('//@d', (old) => old.text);
    for await (const row of split('', '/a', { shape: x.object({ id: x.integer('@id'), tags: x.list('t', '.') }) })) {
      const exact: [number, string[]] = [row.id, row.tags];
      // @ts-expect-error A row has an origin only on request.
      row.origin;
    }
    for await (const row of split('', '/a', { shape: { id: '@id' }, origin: true })) row.id.repeat(row.origin.start);
    for await (const range of ranges('', '/a', { onBrokenRecord: ({ error, bytes }) => error.code + bytes.length })) {
      for await (const record of split('', '/a', { range, origin: true })) record.text + record.origin.ancestors[0].name.uri;
    }
    // @ts-expect-error There is no such engine.
    parse('', { engine: 'native' });`,
  );
});

// The package's own declarations are checked too, as they are for a user who has not set skipLibCheck.
test.each([
  ['Node with no DOM types', { lib: ['es2022'], types: ['node'] }],
  ['a bundler with no Node types', { lib: ['es2022', 'dom'], types: [], module: 'preserve' }],
])('import and require share one set of types, for %s', (_, options) => {
  expect(project.typeErrors(['required.cts', 'imported.mts'], options)).toBe('');
});
