import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describeWith, hasCommand, ROOT } from '../support/needs.js';
import { bundleOf, ORDER_IDS, run } from './project.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** The core as a user's bundler would make it, with no plug-in and no polyfill. Chromium runs this very text. */
let bundle;
beforeAll(() => {
  bundle = bundleOf(ROOT, "export * from 'xml-stream-buffer'", '--format=esm', '--minify');
});

test('the browser bundle holds no Node module and no table of encodings', () => {
  expect(bundle).toContain('parseStream');
  expect(bundle.match(/["']node:|iconv/g)).toBeNull();
});

function serve(policy) {
  const files = {
    '/': ['text/html', '<!doctype html><body><script type="module" src="/page.mjs"></script>'],
    '/bundle.mjs': ['text/javascript', bundle],
    '/page.mjs': ['text/javascript', read('test/package/page/page.mjs')],
    '/worker.mjs': ['text/javascript', read('test/package/page/worker.mjs')],
    '/reply.xml': ['application/xml', read('fixtures/soap-reply.xml')],
  };
  return createServer((request, response) => {
    const [type, body] = files[request.url] ?? ['text/plain'];
    response.writeHead(body === undefined ? 404 : 200, {
      'content-type': `${type}; charset=utf-8`,
      'content-security-policy': policy,
      // Only an isolated page has SharedArrayBuffer.
      'cross-origin-opener-policy': 'same-origin',
      'cross-origin-embedder-policy': 'require-corp',
    });
    response.end(body);
  }).listen(0, '127.0.0.1');
}

describeWith('Chromium', hasCommand('chromium'))('in Chromium', () => {
  let browser;
  beforeAll(async () => {
    const executablePath = run(ROOT, 'sh', '-c', 'command -v chromium').trim();
    browser = await require('playwright-core').chromium.launch({ executablePath });
  });
  afterAll(() => browser?.close());

  async function outcomesUnder(policy) {
    const server = serve(policy);
    await once(server, 'listening');
    try {
      const page = await browser.newPage();
      const crash = new Promise((_, reject) => page.on('pageerror', reject));
      const loaded = page.goto(`http://127.0.0.1:${server.address().port}/`);
      await Promise.race([crash, loaded.then(() => page.waitForSelector('#done', { state: 'attached' }))]);
      return await page.evaluate(() => window.outcomes);
    } finally {
      server.close().closeAllConnections();
    }
  }

  const ON_ANY_ENGINE = {
    auto: ORDER_IDS,
    worker: ORDER_IDS,
    dom: { equalsDomParser: true, drawnWidth: 40 },
    legacy: '€',
  };

  test('the kernel parses a fetched stream, a worker shares the buffer, and it becomes real DOM', async () => {
    const outcomes = await outcomesUnder("default-src 'self'; script-src 'self' 'wasm-unsafe-eval'");
    expect(outcomes).toEqual({ ...ON_ANY_ENGINE, wasm: ORDER_IDS });
  });

  test('a policy that forbids WebAssembly stops only those who insist on the kernel', async () => {
    const outcomes = await outcomesUnder("default-src 'self'");
    expect(outcomes).toEqual({ ...ON_ANY_ENGINE, wasm: { error: expect.stringContaining('WebAssembly') } });
  });
});
