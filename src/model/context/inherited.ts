import { ownString, sizeOfString } from '../chars.js';
import { Layer } from './layer.js';
import { Uri } from './uri.js';

/** An element's own `xml:` attributes, as pairs of local name and value. */
export type XmlAttributes = readonly (readonly [string, string])[];

const INHERITED_BYTES = 48;
const BASE_BYTES = 200;
/** What a segment of a base costs, once another base has been resolved against it. */
const FOLDER_BYTES = 100;

/** One `xml:base`, linked to the one above it. */
export class Base {
  readonly parent: Base | undefined;
  readonly written: string;
  readonly uri: Uri;

  constructor(written: string, parent: Base | undefined) {
    // An absolute reference owes nothing to those above it.
    this.parent = /^[A-Za-z][A-Za-z0-9+.-]*:/.test(written) ? undefined : parent;
    this.written = written;
    this.uri = new Uri(written, this.parent?.uri);
  }
}

/** The `xml:` attributes in force where a subtree was cut out. */
export class InheritedAttributes {
  static readonly NONE: InheritedAttributes = new InheritedAttributes(Layer.EMPTY, undefined);

  /** The nearest ancestor's value for each local name, as written. */
  readonly layer: Layer;
  readonly bases: Base | undefined;

  constructor(layer: Layer, bases: Base | undefined) {
    this.layer = layer;
    this.bases = bases;
  }

  get lang(): string | undefined {
    return this.layer.get('lang');
  }

  get space(): string | undefined {
    return this.layer.get('space');
  }

  /** Every ancestor's `xml:base`, each resolved against the one above it. */
  get base(): string | undefined {
    return this.bases && ownString(this.bases.uri.toString());
  }

  /** All of them by local name, worked out on each call. Canonical XML 1.0 copies these, `xml:id` among them. */
  get values(): Readonly<Record<string, string>> {
    return Object.fromEntries(this.layer.toMap());
  }

  /** What the children of an element with these attributes inherit. */
  with(own: XmlAttributes): InheritedAttributes {
    const changes: string[] = [];
    let bases = this.bases;
    for (const [local, value] of own) {
      if ((local === 'lang' || local === 'space') && this.layer.get(local) === value) continue;
      const kept = ownString(value);
      changes.push(local, kept);
      if (local === 'base') bases = new Base(kept, bases);
    }
    return changes.length === 0 ? this : new InheritedAttributes(this.layer.with(changes), bases);
  }

  /** The bytes that it keeps alive, less the parts in `seen`, to which it adds its own. */
  size(seen: Set<object>): number {
    if (this === InheritedAttributes.NONE || seen.has(this)) return 0;
    seen.add(this);
    let size = INHERITED_BYTES + this.layer.size(seen);
    for (let base = this.bases; base !== undefined && !seen.has(base); base = base.parent) {
      seen.add(base);
      size += BASE_BYTES + sizeOfString(base.written) + FOLDER_BYTES * (base.written.split('/').length - 1);
    }
    return size;
  }
}
