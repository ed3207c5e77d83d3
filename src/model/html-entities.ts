// The core never imports this table, which would add a sixth to a browser's bundle.
import { characterEntities } from 'character-entities';

/** The text of each of HTML's 2,125 entity names, for the `entities` option. */
export const htmlEntities: Readonly<Record<string, string>> = characterEntities;
