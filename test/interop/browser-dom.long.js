import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { rollup } from 'rollup';
import { describeWith, hasCommand, ROOT } from '../support/needs.js';

/** The browser build's two entries as one script, which sets the global `xml`. */
async function browserScript() {
  const entries = ['index', 'interop'].map((name) => JSON.stringify(join(ROOT, 'dist', 'browser', `${name}.mjs`)));
  const both = {
    name: 'both',
    resolveId: (id) => (id === 'both' ? id : null),
    load: (id) => (id === 'both' ? entries.map((entry) => `export * from ${entry};`).join('') : null),
  };
  const bundle = await rollup({ input: 'both', plugins: [both] });
  return (await bundle.generate({ format: 'iife', name: 'xml' })).output[0].code;
}

describeWith('Chromium', hasCommand('chromium'))("with the browser's DOM", () => {
  let browser;
  let page;
  beforeAll(async () => {
    const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
    browser = await chromium.launch({ executablePath });
    page = await browser.newPage();
    await page.addScriptTag({ content: await browserScript() });
  }, 120_000);
  afterAll(() => browser?.close());

  const TEXT =
    '<!DOCTYPE p:a PUBLIC "-//P" "a.dtd"><!--c-->' +
    '<p:a xmlns="urn:d" xmlns:p="urn:p" p:x="1" xml:lang="en">t&amp;<b xmlns=""/><![CDATA[<]]><?p d?></p:a>';

  test('appendTo builds the document that DOMParser builds, and fromDom reads that back', async () => {
    const result = await page.evaluate((text) => {
      const parsed = new DOMParser().parseFromString(text, 'text/xml');
      const built = document.implementation.createDocument(null, null);
      xml.parse(text).appendTo(built);
      return [built.isEqualNode(parsed), xml.fromDom(parsed).toString().replaceAll('\n', '')];
    }, TEXT);
    expect(result).toEqual([true, TEXT]);
  });

  test('an HTML page takes SVG with CDATA, and gives XHTML', async () => {
    const result = await page.evaluate(() => {
      document.body.innerHTML = '<P CLASS=x>a<br></P>';
      const svg = xml.parse('<svg xmlns="http://www.w3.org/2000/svg"><![CDATA[<]]></svg>').appendTo(document.body);
      return [svg instanceof SVGSVGElement, svg.textContent, xml.fromDom(document.body.firstChild).toString()];
    });
    expect(result).toEqual([true, '<', '<p xmlns="http://www.w3.org/1999/xhtml" class="x">a<br/></p>']);
  });
});
