export { BufferCache, type BufferCacheOptions } from './buffer-cache.js';
export type { RedisClient } from './redis/dialects.js';
export { type RedisStoreOptions, redisStore } from './redis/store.js';
export type { CacheStore, StoreCall } from './store.js';
export type { EntryOptions, FetchOptions } from './terms.js';
