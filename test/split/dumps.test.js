import { parse, ranges, split } from '../../src/index.js';
import { htmlEntities } from '../../src/model/html-entities.js';
import { describeShared, HAS_SHARED } from '../support/needs.js';
import { chunksOf, collect } from '../support/records.js';
import { readShared } from '../support/shared.js';

const CASES = HAS_SHARED ? JSON.parse(readShared('dumps/cases.json')) : [];

async function* byRanges(input, path, { origin, onBrokenRecord, ...options }) {
  const scan = ranges(input, path, { ...options, bytes: 1, onBrokenRecord: onBrokenRecord && (() => {}) });
  for await (const range of scan) {
    yield* split(input.subarray(range.start, range.end), path, { ...options, origin, onBrokenRecord, range });
  }
}

/** Up to this size, which all the cases are under, an input goes byte by byte. */
const SMALL = 20_000;

const WAYS = {
  whole: split,
  'in tiny chunks': (input, path, options) => split(chunksOf(input, input.length < SMALL ? 1 : 17), path, options),
  'range by range': byRanges,
};

describeShared('dumps and feeds as users reported them', () => {
  describe.each(['js', 'wasm'].flatMap((engine) => Object.keys(WAYS).map((way) => [engine, way])))(
    '%s, %s',
    (engine, way) => {
      test.each(CASES.map((one) => [one.file, one.what, one]))(
        '%s: %s',
        async (file, _, { path, options, expect: wanted }) => {
          const input = readShared(`dumps/${file}`);
          const broken = [];
          const given = { ...options, engine };
          if (options.entities === 'html') given.entities = htmlEntities;
          if (options.onBrokenRecord) given.onBrokenRecord = ({ bytes }) => broken.push(Buffer.from(bytes).toString());
          const records = [];
          let message;
          try {
            for await (const record of WAYS[way](input, path, given)) records.push(record);
          } catch (error) {
            message = error.message;
          }
          expect(records.map(({ text }) => text)).toEqual(wanted.texts);
          expect(message).toEqual(wanted.errorNames && expect.stringContaining(wanted.errorNames));
          expect(broken).toEqual(wanted.broken ?? []);
          const origins = options.origin ? records.map(({ origin }) => origin) : [];
          if (wanted.parentIds)
            expect(origins.map((o) => o.ancestors.at(-1).attributes.get('id'))).toEqual(wanted.parentIds);
          if (wanted.sources)
            expect(origins.map((o) => input.toString('utf8', o.start, o.end))).toEqual(wanted.sources);
        },
      );

      test('real patents end to end are what each is alone', async () => {
        const files = ['US06859910', 'US08930553', 'US20010000044A1'].map((name) => readShared(`patents/${name}.xml`));
        const records = await collect(WAYS[way](Buffer.concat(files), '/*', { engine, concatenated: true }));
        expect(records.map(String)).toEqual(files.map((file) => String(parse(file).first('/*'))));
      });
    },
  );
});
