import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { ROOT } from '../support/needs.js';

export const WSDL_PATH = join(ROOT, 'fixtures', 'stock.wsdl');
export const WSDL = readFileSync(WSDL_PATH, 'utf8');

const WSS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';
const PREFIXES = `xmlns:a="http://www.w3.org/2005/08/addressing" xmlns:ds="http://www.w3.org/2000/09/xmldsig#"
  xmlns:o="${WSS}-wssecurity-secext-1.0.xsd" xmlns:u="${WSS}-wssecurity-utility-1.0.xsd"`;

/** A SOAP 1.1 message as text, with the usual prefixes of WS-Addressing and WS-Security. */
export function envelope(body, header = '', bodyAttributes = '') {
  const head = header && `<s:Header>${header}</s:Header>`;
  return `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" ${PREFIXES}>${head}<s:Body${bodyAttributes}>${body}</s:Body></s:Envelope>`;
}

export const fault = (code) =>
  envelope(`<s:Fault><faultcode>s:${code}</faultcode><faultstring>No</faultstring></s:Fault>`);

/** A multipart body with the boundary `b`. Each part is its header lines and its content. */
export function multipart(...parts) {
  const pieces = parts.flatMap(([head, content]) => [`--b\r\n${head && `${head}\r\n`}\r\n`, content, '\r\n']);
  return Buffer.concat([...pieces, '--b--\r\n'].map((piece) => Buffer.from(piece)));
}

export const include = (href) => `<x:Include xmlns:x="http://www.w3.org/2004/08/xop/include" href="${href}"/>`;

export function deferred() {
  const result = {};
  result.promise = new Promise((resolve, reject) => Object.assign(result, { resolve, reject }));
  return result;
}

/** Gives functions that start servers on loopback, which are closed after each test. */
export function useServers() {
  const servers = [];
  afterEach(() => {
    for (const server of servers.splice(0)) server.close().closeAllConnections();
  });

  async function listen(server) {
    servers.push(server);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${server.address().port}/stock`;
  }

  /** `answer(call, response)` gives `{ status, headers, body }`, any of them or none. The default body counts the calls. */
  async function serve(answer = () => ({})) {
    const calls = [];
    const server = createServer(async (request, response) => {
      const bytes = Buffer.concat(await request.toArray().catch(() => []));
      const call = { method: request.method, url: request.url, headers: request.headers, bytes, text: String(bytes) };
      call.number = calls.push(call);
      const reply = await answer(call, response);
      if (response.headersSent) return;
      const { status = 200, headers, body = envelope(`<r>${call.number}</r>`) } = reply ?? {};
      response.writeHead(status, { 'content-type': 'text/xml; charset=utf-8', ...headers }).end(body);
    });
    return { url: await listen(server), calls, server };
  }

  return { listen, serve };
}
