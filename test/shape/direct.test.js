import { rangeOf } from '../../src/buffer/stream-buffer.js';
import { parse } from '../../src/index.js';
import { DirectReader } from '../../src/shape/direct.js';
import * as x from '../../src/shape/index.js';
import { ShapePaths } from '../../src/shape/paths.js';
import { Plan, UNUSUAL } from '../../src/shape/plan.js';
import { ShapeReader } from '../../src/shape/reader.js';
import { shrinkBlocks } from '../../src/store/format/encoder.js';
import { Random } from '../fuzz/random.cjs';

const DEFINED = { '~standard': { validate: (value) => ({ value: [value] }) } };

function elementOf(random, depth, name = random.pick(['a', 'b', 'c', 'p:a'])) {
  const attributes = random.pick([
    '',
    ' k="1"',
    ' k="2" m="x"',
    ' k="1"',
    '',
    random.pick([' p:k="3"', ' xsi:nil="1"']),
  ]);
  const child = () =>
    depth > 0 && !random.oneIn(4) ? elementOf(random, depth - 1) : random.pick(['1', '<![CDATA[2]]>']);
  return `<${name}${attributes}>${random.text(3, child)}</${name}>`;
}

function shapeOf(random, depth) {
  const path = () =>
    random.pick([
      'a',
      'b',
      'c',
      'a/b',
      'a[@k="1"]',
      'b[@m]',
      'a[b]',
      '*[. > 1][@k]',
      'b[a="1"]',
      '*',
      'Q{}a',
      '.',
      '/*/a',
    ]);
  const leaf = () => random.pick([path(), path(), '@k', '@m', '@*:k', `${path()}/@k`, '../@k']);
  const fields = () => Object.fromEntries(random.list(3, (i) => [`f${i}`, shapeOf(random, depth - 1)]));
  const options = () => ({ strict: random.oneIn(4) });
  const makers = [
    () => x.string(leaf()),
    () => x.integer(leaf()),
    () => x.list(path(), shapeOf(random, depth - 1)),
    () => x.object(path(), fields(), options()),
    () => x.object(fields(), options()),
    () => x.checked(shapeOf(random, depth - 1), DEFINED),
  ];
  const shape = random.pick(depth > 0 ? makers : makers.slice(0, 2))();
  return random.oneIn(4) ? shape : x.optional(shape);
}

afterEach(() => shrinkBlocks());

test('whatever the direct reader gives, the complete one gives too', () => {
  let compared = 0;
  for (let seed = 0; seed < 4000; seed++) {
    const random = Random.seeded(seed);
    shrinkBlocks(random.pick([4, undefined]));
    const namespaces = 'xmlns:p="urn:p" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
    const document = parse(elementOf(random, 2, 'a').replace('<a', `<a ${namespaces}`));
    const range = rangeOf(random.oneIn(4) ? document : document.first('*'));
    const { definition } = x.object({ one: shapeOf(random, 2), two: shapeOf(random, 1) });
    const paths = new ShapePaths(definition, {}, false);
    const plan = Plan.for(definition, paths);
    const value = plan === undefined ? UNUSUAL : new DirectReader(plan).range(range);
    if (value === UNUSUAL) continue;
    expect({ seed, value }).toStrictEqual({ seed, value: new ShapeReader(definition, paths).range(range) });
    compared++;
  }
  expect(compared).toBeGreaterThan(300);
});
