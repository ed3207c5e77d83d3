import { WSDL_PATH } from '../http/service.js';
import { inCappedHeap } from '../support/heap.js';

test('a full cache holds 0.6 to 1.0 of maxBytes by the measured heap, whatever its entries are like', () => {
  const job = async ({ lib, load, retained }) => {
    const { BufferCache } = load('cache');
    const maxBytes = 4e6;
    const rows = (i, count) =>
      Array.from({ length: count }, (_, j) => `<o:row id="${j}"><o:n>${i * j}</o:n></o:row>`).join('');
    const reply = (i, count = 2, own = '') =>
      lib.parse(`<?xml version="1.0" encoding="UTF-8"?><s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"
        xmlns:o="urn:example:orders${own}"><s:Body><o:Reply${own}>${rows(i, count)}</o:Reply${own}></s:Body></s:Envelope>`);
    const kinds = {
      small: (i) => [reply(i)],
      large: (i) => [reply(i, 1000)],
      'with names of their own': (i) => [reply(i, 2, i)],
      marks: (i) => [reply(i).first('//Reply')],
      'from a store': (i) => [lib.fromBinary(reply(i).toBinary())],
      compact: (i) => [reply(i, 20).compact()],
      tagged: (i) => [reply(i), { ttl: 1e6, tags: ['orders', `customer ${i}`] }],
    };
    const shares = {};
    for (const [kind, make] of Object.entries(kinds)) {
      const held = { cache: new BufferCache({ maxBytes }) };
      // Until as many have been evicted as it holds.
      for (let i = 0; i <= 2 * held.cache.size; i++) await held.cache.set(String(i).padStart(64, '0'), ...make(i));
      // What goes with it, so that the library's own bounded tables do not count.
      shares[kind] = -(await retained(() => delete held.cache)).bytes / maxBytes;
    }
    return shares;
  };
  const shares = Object.entries(inCappedHeap(job));
  expect(shares.filter(([, share]) => !(share >= 0.6 && share <= 1))).toEqual([]);
});

test('under wrap, decoded results count within the budget', () => {
  const job = async ({ load, retained }, wsdl) => {
    const require = load('node:module').createRequire(wsdl);
    const maxBytes = 2e6;
    const lot = (i) =>
      `<lot><place>Hall 1, shelf ${i}</place><price>${i}.5</price><received>2024-02-29T10:00:00Z</received></lot>`;
    const httpClient = {
      request(_, xml, callback) {
        const lots = Array.from({ length: 40 }, (_, i) => lot(i)).join('');
        const body = xml.replace(/<GetStock.*GetStock>/, `<GetStockResponse>${lots}</GetStockResponse>`);
        callback(null, { status: 200, statusText: 'OK', headers: {} }, body);
      },
    };
    const client = await require('soap').createClientAsync(wsdl, { httpClient });
    const cache = new (load('cache').BufferCache)({ maxBytes });
    require('xml-stream-buffer/http')
      .soapCache({ cache, operations: ['GetStock'] })
      .wrap(client);
    for (let sku = 0; sku <= 1.2 * cache.size; sku++) await client.GetStockAsync({ sku });
    return -(await retained(() => cache.clear())).bytes / maxBytes;
  };
  const share = inCappedHeap(job, { input: WSDL_PATH });
  expect(share).toBeGreaterThan(0.6);
  expect(share).toBeLessThanOrEqual(1);
});
