import { rmSync, statSync, writeFileSync } from 'node:fs';
import { parse } from '../../src/index.js';
import { folderWith, printed } from './run.js';

const contents = (folder, name = 'out') => folder.list(name).map((file) => folder.read(`${name}/${file}`));

function piecesOf(flags, input) {
  const folder = folderWith();
  expect(folder.run(`split ${flags} -q --out out`, input)).toMatchObject(printed(''));
  expect(folder.run(['check', '-q', ...folder.list('out').map((file) => `out/${file}`)])).toMatchObject(printed(''));
  return contents(folder);
}

describe('--keep-ancestors', () => {
  test('makes sitemaps of a sitemap, from XML and from a stored buffer', () => {
    const root = '<urlset xmlns="urn:map" xmlns:i="urn:image" made="A &amp; B">';
    const xml = `${root}<url>a</url><other/><url><i:b/></url><url>c</url></urlset>`;
    for (const input of [xml, parse(xml).toBinary()]) {
      expect(piecesOf('//url --batch 2 --keep-ancestors', input)).toEqual([
        `${root}\n<url>a</url>\n<url><i:b/></url>\n</urlset>\n`,
        `${root}\n<url>c</url>\n</urlset>\n`,
      ]);
    }
  });

  test('leaves each record under its own parent, even if two parents look alike', () => {
    const xml = '<r><s xmlns:p="u"><a/><a/></s><s xmlns:p="u"><a/></s><a/><t><a/><a><b/></a></t></r>';
    expect(piecesOf('//a --batch 5 --keep-ancestors --indent', xml)).toEqual([
      '<r>\n<s xmlns:p="u">\n<a/>\n<a/>\n</s>\n<s xmlns:p="u">\n<a/>\n</s>\n<a/>\n<t>\n<a/>\n</t>\n</r>\n',
      '<r>\n<t>\n<a>\n  <b/>\n</a>\n</t>\n</r>\n',
    ]);
  });
});

describe('the files of split pass check', () => {
  const DOCTYPE = 'SYSTEM "names.dtd" [<!ENTITY x SYSTEM "x.xml">]>';
  const XML = `<!DOCTYPE r ${DOCTYPE}<r n="&eacute;"><a><![CDATA[&no;]]></a><a>J&ouml;rg</a><a n="&uuml;"/></r>`;

  test('a record with an unread entity takes the doctype along', () => {
    expect(piecesOf('//a', XML)).toEqual([
      '<a><![CDATA[&no;]]></a>\n',
      `<!DOCTYPE a ${DOCTYPE}\n<a>J&ouml;rg</a>\n`,
      `<!DOCTYPE a ${DOCTYPE}\n<a n="&uuml;"/>\n`,
    ]);
  });

  test('so does a batch in which it comes late, and an ancestor that has one', () => {
    expect(piecesOf('//a --batch 2 --declaration', XML)[0]).toBe(
      `<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE records ${DOCTYPE}\n` +
        '<records>\n<a><![CDATA[&no;]]></a>\n<a>J&ouml;rg</a>\n</records>\n',
    );
    expect(piecesOf('//a --keep-ancestors', XML)[0]).toMatch(/^<!DOCTYPE r .*\n<r n="&eacute;">\n/);
  });

  test('a stored subtree has no doctype, and gets one', () => {
    expect(piecesOf('//a', parse(XML).first('//a[2]').toBinary())).toEqual([
      '<!DOCTYPE a SYSTEM "">\n<a>J&ouml;rg</a>\n',
    ]);
  });

  test('repairs and supplied entities are not needed again', () => {
    const xml = '<!DOCTYPE r SYSTEM "d" [<!ATTLIST a n CDATA "&e;">]><r><a>&u; & <p:b/>\x01</a></r>';
    expect(piecesOf('//a --entity e=1 --repair ampersands,undeclared-prefixes,control-characters', xml)).toHaveLength(
      1,
    );
  });

  test('a record that a wrapper would take past a limit is an error', () => {
    expect(folderWith().run('split /a --batch 2 --limit depth=2 -o out', '<a><b/></a>')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/could not be read back.*depth/),
    });
  });
});

describe('--resume', () => {
  const XML = `<r>${Array.from({ length: 11 }, (_, i) => `<a><b>${i}</b></a>`).join('')}</r>`;
  const LINE = 'split //a --out out --batch 3 --keep-ancestors';

  function interrupted() {
    const folder = folderWith();
    expect(folder.run(LINE, XML.slice(0, XML.indexOf('<b>7'))).status).toBe(1);
    return folder;
  }

  test('gives the files of one whole run, and rewrites only a batch that was cut short', () => {
    const folder = interrupted();
    const inodes = () => [1, 2].map((number) => statSync(folder.path(`out/0000000${number}.xml`)).ino);
    const before = inodes();
    writeFileSync(folder.path('out/.xmlbuf-00000000-0000-0000-0000-000000000000.tmp'), 'left by a kill');
    expect(folder.run(`${LINE} --resume`, XML)).toMatchObject({
      status: 0,
      stderr: 'xmlbuf: went on after 3 files; out holds 11 records in 4 files\n',
    });
    expect(contents(folder)).toEqual(piecesOf('//a --batch 3 --keep-ancestors --resume', XML));
    expect(inodes()).toEqual(before);
  });

  test.each([
    ['other flags', `${LINE} --indent`, XML, /00000001.xml was made of other input/],
    ['other input', LINE, XML.replace('>6<', '>six<'), /00000003.xml was made of other input/],
    ['less input', LINE, `${XML.slice(0, XML.indexOf('<a><b>3'))}</r>`, /more files than this input makes/],
  ])('refuses %s, and changes nothing', (_what, line, input, message) => {
    const folder = interrupted();
    const before = contents(folder);
    expect(folder.run(`${line} --resume`, input)).toMatchObject({ status: 3, stderr: expect.stringMatching(message) });
    expect(contents(folder)).toEqual(before);
  });

  test('refuses a folder with a gap', () => {
    const folder = interrupted();
    rmSync(folder.path('out/00000002.xml'));
    expect(folder.run(`${LINE} --resume`, XML).stderr).toMatch(/00000002.xml is missing/);
  });
});
