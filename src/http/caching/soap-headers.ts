// What WS-Addressing and WS-Security put in a message that bears on caching it.

import { rangeOf, type StreamBuffer } from '../../buffer/stream-buffer.js';
import type { Attributes } from '../../model/attributes.js';
import { trimSpace } from '../../model/chars.js';
import type { QName } from '../../model/name.js';
import type { Envelope } from '../../soap/envelope.js';
import type { Selector } from '../../soap/key.js';
import { Cursor, Event } from '../../store/format/cursor.js';

// Each takes in the drafts that are still in use.
const ADDRESSING = /^http:\/\/(www\.w3\.org\/2005\/08|schemas\.xmlsoap\.org\/ws\/200[34]\/0[38])\/addressing$/;
const SECURITY =
  /^http:\/\/(docs\.oasis-open\.org\/wss\/.*-secext-1\.[01]\.xsd|schemas\.xmlsoap\.org\/ws\/200[23]\/\d\d\/secext)$/;
const UTILITY =
  /^http:\/\/(docs\.oasis-open\.org\/wss\/.*-utility-1\.0\.xsd|schemas\.xmlsoap\.org\/ws\/200[23]\/\d\d\/utility)$/;
const SIGNATURE = 'http://www.w3.org/2000/09/xmldsig#';
const ENCRYPTION = 'http://www.w3.org/2001/04/xmlenc#';
/** The trace headers of WCF and of Visual Studio. */
const DIAGNOSTICS =
  /^http:\/\/schemas\.microsoft\.com\/(2004\/09\/ServiceModel\/Diagnostics|vstudio\/diagnostics\/servicemodelsink)$/;

/** The depth of a header block. */
const BLOCK = 3;

function isNamed(name: QName | undefined, local: string, namespace: RegExp): boolean {
  return name?.local === local && namespace.test(name.uri);
}

function isSignature({ local, uri }: QName): boolean {
  return local === 'Signature' && uri === SIGNATURE;
}

/** Whether a Password is anything but the password itself. Some senders qualify the attribute. */
function isDigest(attributes: Attributes): boolean {
  for (let i = 0; i < attributes.length; i++) {
    if (attributes.name(i).local === 'Type' && !/PasswordText\s*$/.test(attributes.value(i))) return true;
  }
  return false;
}

function isInHeader({ open, depth }: Cursor): boolean {
  return depth >= 2 && open[1].local === 'Header' && open[1].uri === open[0].uri;
}

/** Whether the cursor is in the signature of the message, and not in one that a token brings along. */
function isInMessageSignature({ open, depth }: Cursor): boolean {
  return depth > BLOCK && isNamed(open[BLOCK - 1], 'Security', SECURITY) && isSignature(open[BLOCK]);
}

/**
 * What differs from call to call and has no bearing on the reply. Nothing inside the Body is. Digests and signature
 * values are, so a message that has one needs a principal.
 */
export const NOISE: Selector = {
  enter(cursor) {
    const { element, open, depth } = cursor;
    if (depth < BLOCK || !isInHeader(cursor)) return false;
    if (depth === BLOCK) {
      return (
        isNamed(element, 'MessageID', ADDRESSING) ||
        // Before WS-Security 1.0 it was a block of its own.
        isNamed(element, 'Timestamp', UTILITY) ||
        DIAGNOSTICS.test(element.uri) ||
        /^trace(parent|state)$/.test(element.local)
      );
    }
    if (!isNamed(open[BLOCK - 1], 'Security', SECURITY)) return false;
    if (depth === BLOCK + 1) return isNamed(element, 'Timestamp', UTILITY);
    if (depth > BLOCK + 2) return false;
    if (isSignature(open[BLOCK])) return element.local === 'SignedInfo' || element.local === 'SignatureValue';
    if (!isNamed(open[BLOCK], 'UsernameToken', SECURITY)) return false;
    if (isNamed(element, 'Password', SECURITY)) return isDigest(cursor.attributes);
    // Senders mix up the namespaces of these two.
    return /^(Nonce|Created)$/.test(element.local) && (SECURITY.test(element.uri) || UTILITY.test(element.uri));
  },
  hasAttribute(cursor, name) {
    if (cursor.depth >= BLOCK && !isInHeader(cursor)) return false;
    if (isNamed(name, 'Id', UTILITY)) return true;
    if (name.uri !== '') return false;
    // Signers that do not use `wsu:Id` write a bare one, on what they sign and on their own elements.
    if (name.local === 'Id') {
      return (
        cursor.depth < BLOCK ||
        isInMessageSignature(cursor) ||
        [SECURITY, ADDRESSING].some((uri) => uri.test(cursor.element.uri))
      );
    }
    return name.local === 'URI' && isInMessageSignature(cursor) && cursor.attributes.get('URI')?.[0] === '#';
  },
};

export interface Security {
  /** Whether it has a password digest, a signature or encrypted data, which only the service can check. */
  readonly needsProof: boolean;
  readonly isEncrypted: boolean;
  /** The user names and plain passwords, which no `ignore` may take out of a key. */
  readonly credentials: string[];
}

export function securityOf(buffer: StreamBuffer): Security {
  const found = { needsProof: false, isEncrypted: false, credentials: [] as string[] };
  const cursor = new Cursor(rangeOf(buffer));
  for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
    if (event !== Event.StartElement) continue;
    const { element, open, depth } = cursor;
    if (element.uri === ENCRYPTION) found.isEncrypted = true;
    if (element.uri === ENCRYPTION || isSignature(element)) found.needsProof = true;
    if (!isInHeader(cursor)) continue;
    const isInToken = open[depth - 2].local === 'UsernameToken';
    if (isInToken && element.local === 'Password' && isDigest(cursor.attributes)) found.needsProof = true;
    else if (isInToken ? ['Username', 'Password'].includes(element.local) : element.local === 'BinarySecurityToken') {
      found.credentials.push(element.local, cursor.readText());
    }
  }
  return found;
}

function blocksOf({ headers }: Envelope, local: string, namespace: RegExp): StreamBuffer[] {
  return headers.filter(({ name }) => isNamed(name, local, namespace));
}

export function messageIdsOf(envelope: Envelope): string[] {
  return blocksOf(envelope, 'MessageID', ADDRESSING).map(({ text }) => trimSpace(text));
}

/** The ids of the messages to which this one says that it is the reply. */
export function repliedIdsOf(envelope: Envelope): string[] {
  return blocksOf(envelope, 'RelatesTo', ADDRESSING)
    .filter((block) => /reply\s*$/i.test(block.attribute('RelationshipType') ?? 'reply'))
    .map(({ text }) => trimSpace(text));
}

/** For how many milliseconds a reply's own security header lets a client accept it. */
export function validityOf(envelope: Envelope): number {
  let validity = Infinity;
  for (const security of blocksOf(envelope, 'Security', SECURITY)) {
    // It repeats the signature of one request.
    if (security.first('SignatureConfirmation') !== undefined) return 0;
    const [created, expires] = ['Created', 'Expires'].map((name) =>
      Date.parse(trimSpace(security.values(`Timestamp/${name}`)[0] ?? '')),
    );
    if (!Number.isNaN(expires)) validity = Math.min(validity, expires - (created || Date.now()));
  }
  return validity;
}
