import { Option } from 'commander';
import { collect, positiveInteger } from '../flags/values.js';
import type { ProxyFlags } from '../proxy/start.js';
import type { Subcommand } from './subcommand.js';

function zeroOrMore(text: string): number {
  return text === '0' ? 0 : positiveInteger(text);
}

export const proxy: Subcommand = {
  name: 'proxy',
  summary: 'cache the replies of a SOAP service',
  description:
    'Stand in front of one SOAP service, and cache its replies to the operations named with --cache. All else passes ' +
    'through. The header X-Cache of each reply says hit, miss or pass. Times are milliseconds.',
  examples: [
    'xmlbuf proxy --upstream https://orders.example.com/soap --cache ListOrders --port 8080',
    'xmlbuf proxy --upstream https://orders.example.com/soap --cache ListOrders --redis redis://127.0.0.1:6379',
  ],
  readsNoFiles: true,
  define(command) {
    command
      .requiredOption('--upstream <url>', 'the service; no request goes to any other host')
      .option('--cache <operation>', 'a payload to cache, as Name or Q{uri}Name; repeat it for more', collect)
      .option('--ignore <path>', 'a part of the request to leave out of the key; repeat it for more', collect)
      .option('--host <address>', 'where to listen', '127.0.0.1')
      .option('--port <n>', 'the port; 0 takes a free one', zeroOrMore, 0)
      .option('--ttl <ms>', 'how long a reply is fresh at most', positiveInteger, 60_000)
      .option('--stale-while-revalidate <ms>', 'how long after that it is served while it is reloaded', zeroOrMore, 0)
      .option('--stale-if-error <ms>', 'how long after that it is served if the service fails', zeroOrMore, 0)
      .option('--timeout <ms>', 'how long the service may be silent', positiveInteger, 30_000)
      .option('--max-bytes <n>', 'the memory for replies', positiveInteger, 64 * 2 ** 20)
      .option('--compact', 'keep replies compressed')
      .option('--redis <url>', 'share replies through this Redis; it needs the package redis or ioredis')
      .addOption(new Option('--client <package>', 'which of the two to use').choices(['redis', 'ioredis']))
      .option('--prefix <text>', 'what goes before each key in Redis')
      .option('--patience <ms>', 'how long to wait for Redis', positiveInteger, 500)
      // The other subcommands should not pay for loading HTTP and the cache.
      .action(async (flags: ProxyFlags) => (await import('../proxy/start.js')).startProxy(flags));
  },
};
