// Runs packages that depend on the three libraries, and prints their results. With "swapped", they get the drop-ins.
const { readFileSync } = require('node:fs');
const Module = require('node:module');
const { join } = require('node:path');
const { Readable } = require('node:stream');
const { normalized, withoutCharacterReferences } = require('../../support/differential.cjs');

const swapped = new Set();
const load = Module._load;
Module._load = function (name, ...rest) {
  if (process.argv[2] !== 'swapped' || !['sax', 'xml2js', 'fast-xml-parser'].includes(name)) {
    return load.call(this, name, ...rest);
  }
  swapped.add(name);
  return require(`xml-stream-buffer/${name}`);
};

const shared = (path) => normalized(readFileSync(join(process.argv[3], path), 'utf8'));

const SITEMAP = `<?xml version="1.0" encoding="UTF-8"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9" xmlns:image="http://www.google.com/schemas/sitemap-image/1.1">
${Array.from(
  { length: 50 },
  (_, i) => `<url><loc>https://example.org/é?page=${i}&amp;all</loc><priority>0.5</priority>
  <image:image><image:loc>https://example.org/${i}.png</image:loc><image:title><![CDATA[<${i}>]]></image:title></image:image></url>`,
).join('\n')}
</urlset>`;

const REPLY = `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns="http://soap.sforce.com/2006/04/metadata">
<s:Body><listMetadataResponse>
${'<result><fullName>R&amp;D &#233;</fullName><createdDate>2020-01-02T03:04:05Z</createdDate></result>\n'.repeat(20)}
</listMetadataResponse></s:Body></s:Envelope>`;

async function viaSoap() {
  const wsdl = await new Promise((resolve, reject) => {
    require('soap').createClient(join(process.argv[3], 'docs/salesforce-metadata.wsdl'), (error, client) =>
      error ? reject(error) : resolve(client.wsdl),
    );
  });
  const reply = REPLY;
  const streamed = await new Promise((resolve, reject) => {
    wsdl.xmlToObject(Readable.from([Buffer.from(reply)]), (error, result) => (error ? reject(error) : resolve(result)));
  });
  return { messages: Object.keys(wsdl.definitions.messages), reply: wsdl.xmlToObject(reply), streamed };
}

async function main() {
  const { parseXML } = require('@azure/core-xml');
  const pieces = SITEMAP.match(/.{1,100}/gs).map((piece) => Buffer.from(piece));
  const results = {
    feed: await new (require('rss-parser'))().parseString(shared('docs/podcast-cre.rss')),
    sitemap: await require('sitemap').parseSitemap(Readable.from(pieces)),
    soap: await viaSoap(),
    azure: await parseXML(withoutCharacterReferences(shared('soap/travelport-LowFaresSearch.1ADTIEVPAR.xml'))),
    azureFault: await parseXML('<a><b></a>').catch(({ err }) => err.code),
  };
  console.log(JSON.stringify({ swapped: [...swapped].sort(), results }));
}

main();
