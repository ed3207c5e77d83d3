// Made the files of fixtures/stored/. They stand for what users have stored, so run it only for a new format version,
// and keep the old files: node test/store/make-golden.mjs FOLDER
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { attributesOf, Builder, concat, parse, qname, TextFlags } from 'xml-stream-buffer';

const DOCUMENT = `<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<!DOCTYPE m:memo SYSTEM "memo.dtd" [
<!ENTITY who "<b>Zoë</b>">
<!ATTLIST m:memo id ID #IMPLIED kind CDATA "plain">
]>
<?sort by date?>
<m:memo id="m1" xmlns:m="urn:memo" ref="a&unread;">
  <to>&who;&unread;</to>
\t<!--語😀--><![CDATA[<raw>]]><end/></m:memo>`;

function builtElement() {
  const annotation = { name: qname('xs:base64Binary', 'http://www.w3.org/2001/XMLSchema'), simple: true };
  const builder = new Builder();
  builder.startElement('photo', attributesOf([], annotation));
  builder.binary(Uint8Array.of(1, 2, 3), 'image/png');
  builder.endElement();
  builder.text('<hr/>', TextFlags.DISABLE_ESCAPING);
  return builder.finish();
}

const mark = parse('<r xmlns="urn:d" xmlns:t="urn:t" xml:lang="fr"><a type="t:x"/></r>').first('/r/a');
const long = `<r wide="${'w'.repeat(300)}"><a huge="${'h'.repeat(65_536)}"/>${'t'.repeat(200)}</r>`;

const buffers = {
  document: parse(DOCUMENT, { systemId: 'memo.xml', locations: true }),
  mark,
  forest: concat([mark, builtElement()]),
  long: parse(long),
};
for (const [name, buffer] of Object.entries(buffers)) {
  writeFileSync(join(process.argv[2], `${name}-v1.xbuf`), buffer.toBinary(), { flag: 'wx' });
  writeFileSync(join(process.argv[2], `${name}-v2.xbuf`), buffer.compact().toBinary(), { flag: 'wx' });
}
