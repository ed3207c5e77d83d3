// libxml2 as a second opinion on whether a document is well-formed, and on its canonical form.
import { ParseOption, XmlDocument, XmlParseError } from 'libxml2-wasm';

const OPTIONS =
  ParseOption.XML_PARSE_NOENT |
  ParseOption.XML_PARSE_DTDATTR |
  ParseOption.XML_PARSE_NO_XXE |
  ParseOption.XML_PARSE_NONET |
  ParseOption.XML_PARSE_HUGE |
  ParseOption.XML_PARSE_SKIP_IDS;

/** libxml2 canonicalizes by recursion, and in WebAssembly a deep document overruns its stack and spoils its memory. */
const MAX_DEPTH = 50;
/** It also takes minutes over thousands of namespaces. */
const MAX_DECLARATIONS = 200;

function unescapeNamespaces(canonical) {
  return canonical.replace(/ xmlns[^\s<]*="[^"<]*"/g, (declaration) => declaration.replaceAll('&amp;', '&'));
}

function withoutSpace(canonical) {
  return canonical.replace(/[ \n]|&#xD;/g, '');
}

function sameAfter(change, { ours, theirs }) {
  return 'canonical' in ours && 'canonical' in theirs && change(ours.canonical) === change(theirs.canonical);
}

/**
 * Where the two may differ, and what settles it. Each has a test of the document's text, of our verdict and of
 * libxml2's. A verdict has a `refusal` or a `canonical` form, or neither if that cannot be compared.
 */
const SETTLED = {
  'libxml2 reads XML 1.1 by the rules of 1.0': ({ text }) => /^\W*<\?xml\s+version\s*=\s*.1\.1\D/.test(text),
  'a version needs a digit after its point (XML 2.8)': ({ ours }) => /invalid version "1\."/.test(ours.refusal),
  'a label that contradicts the bytes is fatal (XML 4.3.3)': ({ ours }) =>
    /is labelled|nor a declared encoding/.test(ours.refusal),
  'the two know different labels and tables of legacy encodings (XML 4.3.3)': ({ text, ours, theirs }) =>
    /^\W*<\?xml[^>]*encoding\s*=\s*.(?!utf-(?:8|16)\W)/i.test(text) &&
    /is not supported|bytes here are not valid|Invalid bytes|Unsupported encoding/.test(ours.refusal + theirs.refusal),
  'libxml2-wasm misreads GB18030 beyond U+FFFF: 95 32 82 36 is U+20000 (Encoding Standard)': (verdicts) =>
    /^<\?xml[^>]*GB18030/i.test(verdicts.text) &&
    sameAfter((canonical) => canonical.replace(/[\u{10000}-\u{10FFFF}]/gu, '?'), verdicts),
  'a namespace name or system id that is no URI is not fatal (Namespaces 8, XML 4.2.2)': ({ theirs }) =>
    /is not a valid URI|Invalid URI|Fragment not allowed/.test(theirs.refusal),
  'an undeclared entity is not fatal where declarations may be unread (XML 4.1)': ({ text, theirs }) =>
    /Entity.*not (?:defined|found)/.test(theirs.refusal) && /<!DOCTYPE[^[>]*(?:SYSTEM|PUBLIC)|%[^;\s]+;/.test(text),
  'each parser sets its own limit on what entities expand to': ({ theirs }) =>
    /Maximum entity amplification/.test(theirs.refusal),
  'names in a DTD are qualified names too (Namespaces 5)': ({ text, ours }) =>
    text.includes('<!DOCTYPE') && ours.isInProlog && /not a valid name: .*(?:colon|local name)/.test(ours.refusal),
  'namespace names are escaped like attribute values (Canonical XML 2.3)': (verdicts) =>
    sameAfter(unescapeNamespaces, verdicts),
  "an entity's line ends are normalized once, on input (XML 2.11)": (verdicts) =>
    /<!ENTITY[^"']*(?:"[^"]*|'[^']*)(?:\r|&#0*13;|&#x0*D;)/i.test(verdicts.text) &&
    sameAfter((canonical) => withoutSpace(unescapeNamespaces(canonical)), verdicts),
};

function libxml2Verdict(bytes, wantsCanonical) {
  let document;
  try {
    document = XmlDocument.fromBuffer(bytes, { option: OPTIONS });
  } catch (error) {
    if (!(error instanceof XmlParseError)) throw error;
    return { refusal: (error.details.find(({ level }) => level > 1) ?? error).message.trim() };
  }
  try {
    return wantsCanonical ? { canonical: document.canonicalizeToString({ withComments: true }) } : {};
  } catch {
    // Canonical XML refuses relative namespace names, which are well-formed.
    return {};
  } finally {
    document.dispose();
  }
}

function suitsLibxml2(buffer) {
  const reader = buffer.reader();
  let declarations = 0;
  for (let type = reader.next(); type !== null; type = reader.next()) {
    if (type === 'startElement') declarations += reader.scope.declarations.length;
    if (reader.depth > MAX_DEPTH || declarations > MAX_DECLARATIONS) return false;
  }
  return true;
}

function ownVerdict({ parse, XmlError }, bytes) {
  let isComplete = true;
  const onWarning = () => {
    isComplete = false;
  };
  try {
    const buffer = parse(bytes, { strict: true, onWarning });
    return isComplete && suitsLibxml2(buffer) ? { canonical: buffer.toCanonical({ comments: true }) } : {};
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    return { refusal: error.reason, isInProlog: error.element === undefined };
  }
}

function agree(ours, theirs) {
  if (ours.refusal !== undefined || theirs.refusal !== undefined) return 'refusal' in ours && 'refusal' in theirs;
  return ours.canonical === undefined || theirs.canonical === undefined || ours.canonical === theirs.canonical;
}

/** Both verdicts, whether they agree, and if not, the reason that settles it, if there is one. */
export function compareWithLibxml2(library, bytes) {
  const ours = ownVerdict(library, bytes);
  const theirs = libxml2Verdict(bytes, 'canonical' in ours);
  if (agree(ours, theirs)) return { ours, theirs, agrees: true };
  const text = bytes.toString('latin1').replaceAll('\0', '');
  return {
    ours,
    theirs,
    agrees: false,
    reason: Object.keys(SETTLED).find((reason) => SETTLED[reason]({ text, ours, theirs })),
  };
}
