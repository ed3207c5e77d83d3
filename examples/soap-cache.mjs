// A client and a server of the soap package on loopback, with the cache between them. It prints what became of each call.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import soap from 'soap';
import { BufferCache } from 'xml-stream-buffer/cache';
import { soapCache } from 'xml-stream-buffer/http';

const wsdl = fileURLToPath(new URL('../fixtures/stock.wsdl', import.meta.url));
const stock = { 'P-1': 12 };
const operations = {
  GetStock({ sku }) {
    if (sku in stock) return { result: `${stock[sku]} in stock` };
    throw { Fault: { faultcode: 'soap:Client', faultstring: 'No such part', statusCode: 200 } };
  },
  Reserve: ({ sku }) => ({ result: `${--stock[sku]} left` }),
};
const server = createServer();
await once(server.listen(0, '127.0.0.1'), 'listening');
const service = { path: '/stock', services: { Service: { Port: operations } }, xml: readFileSync(wsdl, 'utf8') };
await new Promise((callback) => soap.listen(server, { ...service, callback }));
const endpoint = `http://127.0.0.1:${server.address().port}/stock`;

// These two lines are all that caching takes.
const cached = soapCache({ cache: new BufferCache({ maxBytes: 2 ** 26, ttl: 60_000 }), operations: ['GetStock'] });
const client = cached.wrap(await soap.createClientAsync(wsdl, { endpoint }));

async function show(label, operation, sku) {
  const text = await client[`${operation}Async`]({ sku }, { proxy: false }).then(
    ([{ result }]) => result,
    (error) => error.message,
  );
  console.log(`${label.padEnd(36)} ${client.lastResponseHeaders['x-cache'].padEnd(5)} ${text}`);
}

client.setSecurity(new soap.WSSecurity('ann', 'first', { hasNonce: true }));
await show('GetStock', 'GetStock', 'P-1');
await show('Again, with a new nonce', 'GetStock', 'P-1');
await show('Reserve, which is not listed', 'Reserve', 'P-1');
await cached.invalidate('GetStock');
await show('GetStock after invalidate', 'GetStock', 'P-1');
await show('A fault with the status 200', 'GetStock', 'P-0');
await show('The same again', 'GetStock', 'P-0');
client.setSecurity(new soap.WSSecurity('ann', 'second'));
await show('With another password', 'GetStock', 'P-1');
client.setSecurity(new soap.WSSecurity('ann', 'first', { passwordType: 'PasswordDigest' }));
await show('With a password digest', 'GetStock', 'P-1');
server.close().closeAllConnections();
