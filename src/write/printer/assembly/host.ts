/** Writes how a name or declaration is spelt, and fills in its entry. Gives false if it is too long. */
export declare function spell(id: i32): bool;

/** Takes the output up to `end`. */
export declare function take(end: i32, isAscii: bool): void;

/** Loads the content from this address on, and calls `useContent`. Gives false at the end of the block. */
export declare function loadMore(from: i32): bool;

/** Whether canonical order puts the first attribute before the second. */
export declare function precedes(first: i32, second: i32): bool;

/**
 * Writes at `out` the canonical declarations of the tag whose attributes and declarations are listed in the memory.
 * Gives their end, or 0 if they are too long. If there are any, the element's end must call `leave`.
 */
export declare function enter(out: i32, name: i32, attributes: i32, declarations: i32): i32;

export declare function leave(): void;
