import { type Attributes, NO_ATTRIBUTES } from '../../model/attributes.js';
import type { QName } from '../../model/name.js';
import type { Sax2Attributes } from './handlers.js';

/** Attributes in SAX2's terms. One view serves every start tag. */
export class AttributesView implements Sax2Attributes {
  source: Attributes = NO_ATTRIBUTES;

  getLength(): number {
    return this.source.length;
  }

  getURI(index: number): string | null {
    return this.#name(index)?.uri ?? null;
  }

  getLocalName(index: number): string | null {
    return this.#name(index)?.local ?? null;
  }

  getQName(index: number): string | null {
    return this.#name(index)?.qname ?? null;
  }

  getIndex(qNameOrUri: string, localName?: string): number {
    for (let i = 0; i < this.source.length; i++) {
      const { uri, local, qname } = this.source.name(i);
      if (localName === undefined ? qname === qNameOrUri : local === localName && uri === qNameOrUri) return i;
    }
    return -1;
  }

  getValue(which: number | string, localName?: string): string | null {
    const index = this.#find(which, localName);
    return index < 0 ? null : this.source.value(index);
  }

  getType(which: number | string, localName?: string): string | null {
    const index = this.#find(which, localName);
    if (index < 0) return null;
    const type = this.source.details?.(index)?.type ?? 'CDATA';
    return type === 'ENUMERATION' ? 'NMTOKEN' : type;
  }

  isSpecified(which: number | string, localName?: string): boolean {
    const index = this.#find(which, localName);
    return index >= 0 && this.source.details?.(index)?.defaulted !== true;
  }

  #find(which: number | string, localName?: string): number {
    if (typeof which === 'string') return this.getIndex(which, localName);
    return which >= 0 && which < this.source.length ? which : -1;
  }

  #name(index: number): QName | undefined {
    return this.#find(index) < 0 ? undefined : this.source.name(index);
  }
}
