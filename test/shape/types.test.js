import { useProject } from '../package/project.js';

const project = useProject((fresh) => {
  fresh.addPackage('@types/node', 'zod', 'valibot');
  fresh.write(
    'shapes.mts',
    `import * as v from 'valibot';
    import { parse, type QName, type StreamBuffer, split } from 'xml-stream-buffer';
    import * as x from 'xml-stream-buffer/shape';
    import { z } from 'zod';

    type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
    const is = <Expected,>() => <Actual,>(_: Actual, ..._same: Same<Actual, Expected> extends true ? [] : [never]) => {};

    const Order = x.object({
      id: x.integer('@id'),
      shop: '../@name',
      note: x.optional('note'),
      lines: x.list('line', { sku: '@sku', sizes: x.list('size', x.number('.')) }),
      buyer: x.object('buyer', { born: x.date('born'), known: x.boolean('@known') }, { strict: true }),
      rest: { big: x.bigint('a'), bytes: x.bytes('b'), type: x.qname('c'), tree: x.subtree('d') },
      state: x.checked('@state', z.enum(['open', 'paid'])),
      length: x.checked('name', v.pipe(v.string(), v.transform((text) => text.length))),
    });
    interface Expected {
      id: number;
      shop: string;
      note: string | null | undefined;
      lines: { sku: string; sizes: number[] }[];
      buyer: { born: Date; known: boolean };
      rest: { big: bigint; bytes: Uint8Array; type: QName; tree: StreamBuffer };
      state: 'open' | 'paid';
      length: number;
    }
    declare const inferred: x.Infer<typeof Order>;
    is<Expected>()(inferred);
    is<Expected>()(parse('').decode(Order));
    is<{ a: string }>()(parse('').decode({ a: 'a' }));
    for await (const order of split('', '//order', { shape: Order })) is<Expected>()(order);
    // @ts-expect-error The check above can fail.
    is<{ id: string }>()(parse('').decode({ id: x.integer('@id') }));
    // @ts-expect-error A field is a path or a shape.
    x.object({ id: 1 });

    interface Folder { name: string; folders: Folder[] }
    const Folder: x.Shape<Folder> = x.object({ name: '@name', folders: x.list('folder', x.lazy(() => Folder)) });
    is<Folder>()(parse('').decode(Folder));
    // @ts-expect-error The name is a string.
    export const Wrong: x.Shape<Folder> = x.object({ name: x.integer('@name'), folders: x.list('folder', Folder) });`,
  );
});

test("a shape's type is inferred exactly", () => {
  const options = { lib: ['es2022', 'dom'], types: ['node'], skipLibCheck: true };
  expect(project.typeErrors(['shapes.mts'], options)).toBe('');
});
