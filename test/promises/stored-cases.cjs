// What each release stored in fixtures/stored/VERSION/. `xml` is what a user put in, and so what must come out.
const rows = (count) =>
  Array.from({ length: count }, (_, i) => `\n  <r:row n="${i}" k${i % 300}="é${i}">語 ${i} &amp; 😀<e/></r:row>`).join(
    '',
  );
const SCOPED =
  '<a xmlns="urn:d" xml:lang="fr"><b xmlns:t="urn:t" xml:space="preserve"><c t:k="t:v"> x </c></b><d/></a>';
const parsed = (xml, options) => ({ xml, make: ({ parse }) => parse(xml, options) });

module.exports = {
  blocks: parsed(`<r:table xmlns:r="urn:rows">${rows(1500)}\n</r:table>`),
  located: parsed('<a>\n  <b c="1">text</b>\n</a>', { locations: true, systemId: 'located.xml' }),
  'xml-1.1': parsed('<?xml version="1.1" encoding="UTF-8"?>\n<a>&#1;</a>'),
  fragment: parsed('one<a/><!--two--><?three four?><![CDATA[<five>]]>', { fragment: true }),
  empty: parsed('', { fragment: true }),
  mark: {
    xml: '<c xmlns="urn:d" xmlns:t="urn:t" t:k="t:v" xml:lang="fr" xml:space="preserve"> x </c>',
    make: ({ parse }) => parse(SCOPED).first('//c'),
  },
  forest: {
    xml: '<c xmlns="urn:d" xmlns:t="urn:t" t:k="t:v" xml:lang="fr" xml:space="preserve"> x </c><d xmlns="urn:d" xml:lang="fr"/>',
    make: ({ parse, concat }) => concat(parse(SCOPED).select('//c | //d')),
  },
};
