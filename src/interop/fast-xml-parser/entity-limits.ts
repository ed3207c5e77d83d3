import { XmlError } from '../../model/error.js';
import type { ProcessEntitiesOptions } from './options.js';

/** Markup in which `&` is only a character. */
export const LITERAL: string = /<!\[CDATA\[.*?(?:\]\]>|$)|<!--.*?(?:-->|$)|<\?.*?(?:\?>|$)/.source;

const DECLARATION_OR_REFERENCE = new RegExp(
  `${LITERAL}|<!ENTITY\\s+([^\\s%]+)\\s+("[^"]*"|'[^']*')|&([^\\s&;]+);`,
  'gs',
);

type Limit = 'maxEntitySize' | 'maxEntityCount' | 'maxTotalExpansions' | 'maxExpandedLength';

/**
 * Applies the limits that the caller set to the entities that a document declares. Like that library it counts only
 * the references in the document itself. What they expand to in turn is bounded by the parser's own limits.
 */
export function checkEntityLimits(xml: string, limits: ProcessEntitiesOptions): void {
  if (!xml.includes('<!ENTITY')) return;
  const check = (limit: Limit, what: string, amount: number): void => {
    const most = Math.max(1, limits[limit] ?? Number.POSITIVE_INFINITY);
    if (amount > most) throw new XmlError('limit-exceeded', `${what} exceeds ${limit}, which is ${most}`);
  };
  const lengths = new Map<string, number>();
  let expansions = 0;
  let growth = 0;
  for (const [written, declared, quoted, referred] of xml.matchAll(DECLARATION_OR_REFERENCE)) {
    const length = lengths.get(referred);
    if (length !== undefined) {
      growth += Math.max(0, length - written.length);
      check('maxTotalExpansions', 'The number of entity references', ++expansions);
      check('maxExpandedLength', 'The text that entities add', growth);
    } else if (declared !== undefined && !lengths.has(declared)) {
      lengths.set(declared, quoted.length - 2);
      check('maxEntitySize', 'The length of an entity', quoted.length - 2);
      check('maxEntityCount', 'The number of entities', lengths.size);
    }
  }
}
