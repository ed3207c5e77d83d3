import { findings } from './portable.mjs';

export default {
  fetch: async (request) => Response.json(await findings(new Uint8Array(await request.arrayBuffer()))),
};
