// What the kernel asks of TypeScript, which alone knows the rules for names and namespaces.

/** Judges a new key, and if it is sound fills in its entry's `Prefix` and `Declares`. */
export declare function describe(entry: i32, table: i32, at: i32, length: i32): bool;

/** The number of the URI that a prefix had when the run began, or -1. */
export declare function uriOf(prefix: i32): i32;

/** The number of the term that the entry stands for with this URI, or 0. */
export declare function termOf(entry: i32, uri: i32): i32;

/** What to keep in the entry's `Id` while its prefix stands for this URI. */
export declare function idOf(entry: i32, uri: i32): i32;
