// Made-up XML for the jobs that need a given size or shape.

const CITIES = ['Leeds', 'Zürich', 'Porto', 'Tampere', 'Ghent', 'Cork', 'Lyon'];
const GOODS = ['Hex bolts &amp; nuts', 'Ball bearing', 'Copper pipe, 15 mm', 'Drive belt', 'Pressure gauge'];

export const ORDERS_START = '<orders xmlns="urn:example:orders" xmlns:g="urn:example:goods">\n';
export const ORDERS_END = '</orders>\n';

function orderLine(n) {
  return `<line sku="SKU-${(n * 7919) % 100_000}" quantity="${1 + (n % 9)}">
      <g:name>${GOODS[n % GOODS.length]}</g:name>
      <g:price currency="EUR">${((n * 31) % 9000) / 100}</g:price>
    </line>`;
}

/** A record of about 500 bytes. */
export function order(n) {
  return `  <order id="${1_000_000 + n}" status="${n % 3 ? 'shipped' : 'open'}">
    <placed>2024-0${1 + (n % 9)}-${10 + (n % 19)}T09:${10 + (n % 50)}:00Z</placed>
    <customer ref="C${(n * 613) % 50_000}">
      <city>${CITIES[n % CITIES.length]}</city>
      <postcode>${10_000 + ((n * 37) % 89_999)}</postcode>
      <tier>${n % 4 ? 'standard' : 'preferred'}</tier>
    </customer>
    ${orderLine(2 * n)}
    ${orderLine(2 * n + 1)}
  </order>
`;
}

/** As many records as make about `size` bytes. */
export function orders(size) {
  return Array.from({ length: Math.round(size / order(0).length) }, (_, n) => order(n));
}

export function ordersDocument(size) {
  return ORDERS_START + orders(size).join('') + ORDERS_END;
}

/** A SOAP message whose header has about `headerSize` bytes of small elements. */
export function envelope(headerSize, payload) {
  const hop = (n) => `<t:Hop id="${1_000_000 + n}"><t:Via>relay-${n % 10}</t:Via></t:Hop>`;
  const hops = Array.from({ length: Math.round(headerSize / hop(0).length) }, (_, n) => hop(n));
  return `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/">
<s:Header xmlns:t="urn:example:trace">${hops.join('')}</s:Header>
<s:Body>${payload}</s:Body>
</s:Envelope>`;
}

/** A message of three elements and one attribute, whose names, prefix and namespace no other message has. */
export function messageWithNewNames(n) {
  const id = n.toString(36);
  return `<p${id}:call${id} xmlns:p${id}="urn:example:${id}"><a${id} key${id}="${n}">text</a${id}><b${id}/></p${id}:call${id}>`;
}

const WIKI_PROSE = [
  "'''The mill''' stands on the [[River Aire|river]], a mile east of the town. ",
  'It was rebuilt in 1824&lt;ref name=&quot;survey&quot;&gt;{{cite book |title=Mills &amp; Forges |page=12}}&lt;/ref&gt; ',
  'and worked until the flood of 1946, when the weir was lost.\n\n== History ==\n',
  'The first record of it is a lease to the abbey, which held the land on both banks for three centuries. ',
  '* [[Zoë Müller]] (1901–1978), engineer\n',
];

/** A MediaWiki export of about this size, in which a third of the pages are redirects and the rest short articles. */
export function wikiDump(size) {
  let xml = '<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/" version="0.11" xml:lang="en">\n';
  for (let n = 1; xml.length < size; n++) {
    const sentences = Array.from({ length: 3 + ((n * 37) % 50) }, (_, i) => WIKI_PROSE[(n + i) % WIKI_PROSE.length]);
    const text = n % 3 === 0 ? `#REDIRECT [[Mill number ${n - 1}]]` : sentences.join('');
    xml += `  <page>
    <title>Mill number ${n}</title>
    <ns>0</ns>
    <id>${n}</id>
    <revision>
      <id>${900_000_000 + 7 * n}</id>
      <timestamp>2024-03-${10 + (n % 19)}T14:09:45Z</timestamp>
      <contributor>
        <username>Editor${n % 97}</username>
        <id>${n % 97}</id>
      </contributor>
      <comment>Add a source</comment>
      <model>wikitext</model>
      <format>text/x-wiki</format>
      <text bytes="${text.length}" xml:space="preserve">${text}</text>
    </revision>
  </page>\n`;
  }
  return `${xml}</mediawiki>\n`;
}
