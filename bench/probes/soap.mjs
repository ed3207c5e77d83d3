import { deepStrictEqual, equal } from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import soap from 'soap';
import { parse } from 'xml-stream-buffer';
import { BufferCache } from 'xml-stream-buffer/cache';
import { soapCache } from 'xml-stream-buffer/http';
import { openEnvelope, payloadKey } from 'xml-stream-buffer/soap';
import { median } from '../statistics.mjs';

const WSDL = fileURLToPath(new URL('../../fixtures/stock.wsdl', import.meta.url));
const REPLY_BYTES = 100_000;

/** The median seconds of one call of each job. They take turns, and the first round warms them up. */
async function inTurns(jobs, sample, rounds) {
  const samples = jobs.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [i, job] of jobs.entries()) {
      const start = performance.now();
      let calls = 0;
      for (; calls === 0 || performance.now() - start < 1000 * sample * (round === 0 ? 4 : 1); calls++) await job();
      if (round > 0) samples[i].push((performance.now() - start) / 1000 / calls);
    }
  }
  return samples.map(median);
}

function stockReply() {
  let lots = '';
  for (let i = 0; lots.length < REPLY_BYTES; i++) {
    const received = new Date(1.7e12 + i * 3.6e6).toISOString();
    lots += `<lot><place>Hall ${i % 7}, shelf ${i}</place><count>${i}</count><price>${i / 4}</price><received>${received}</received></lot>`;
  }
  const payload = `<GetStockResponse xmlns="urn:example:stock"><result>ok</result>${lots}</GetStockResponse>`;
  return `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${payload}</s:Body></s:Envelope>`;
}

/** The least that caching text can do: a map from the request to the reply, with no key to work out. */
function cachingText(client) {
  const http = client.httpClient;
  const replies = new Map();
  client.httpClient = {
    request(url, xml, callback, ...rest) {
      if (replies.has(xml)) return callback(null, ...replies.get(xml));
      const keep = (error, ...reply) => {
        replies.set(xml, reply);
        callback(error, ...reply);
      };
      return http.request(url, xml, keep, ...rest);
    },
  };
  return client;
}

/** The seconds of a call that hits: with the reply's text cached, under `wrap`, and under `wrap` with `compact`. */
export async function hits(sample, rounds) {
  const reply = stockReply();
  const server = createServer((_, response) => response.writeHead(200, { 'content-type': 'text/xml' }).end(reply));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const connect = () => soap.createClientAsync(WSDL, { endpoint: `http://127.0.0.1:${server.address().port}/` });
  const wrapped = async (compact) =>
    soapCache({ cache: new BufferCache({ maxBytes: 2 ** 26, compact }), operations: ['GetStock'] }).wrap(
      await connect(),
    );
  const clients = [cachingText(await connect()), await wrapped(false), await wrapped(true)];
  const calls = clients.map((client) => () => client.GetStockAsync({ sku: 'P-1' }, { proxy: false }));
  const [expected] = await Promise.all(calls.map((call) => call()));
  // From here on, a call that is no hit fails.
  server.close().closeAllConnections();
  for (const call of calls) deepStrictEqual(await call(), expected);
  return inTurns(calls, sample, rounds);
}

function isEnvelope(bytes) {
  try {
    return Boolean(openEnvelope(parse(bytes)));
  } catch {
    return false;
  }
}

/** The seconds to parse the SOAP messages among some documents, and to make their keys. */
export async function keys(documents, sample, rounds) {
  const messages = documents.filter(isEnvelope);
  const buffers = messages.map((bytes) => parse(bytes));
  for (const buffer of buffers) equal(payloadKey(parse(buffer.toString())), payloadKey(buffer));
  const each = (inputs, run) => () => {
    for (const input of inputs) globalThis.lastResult = run(input);
  };
  return [messages.length, ...(await inTurns([each(messages, parse), each(buffers, payloadKey)], sample, rounds))];
}
