// Starts workerd on the bundle in worker/, posts it the fixture, and prints the answer.
import { readFileSync } from 'node:fs';
import { Miniflare } from 'miniflare';

const workerd = new Miniflare({
  modules: true,
  scriptPath: 'worker/portable-worker.js',
  modulesRules: [{ type: 'CompiledWasm', include: ['**/*.wasm'] }],
  compatibilityDate: '2024-01-01',
  cf: false,
});
try {
  const body = readFileSync('fixtures/soap-reply.xml');
  console.log(await (await workerd.dispatchFetch('http://localhost/', { method: 'POST', body })).text());
} finally {
  await workerd.dispose();
}
