import { readFileSync } from 'node:fs';
import { findings } from './portable.mjs';

findings(readFileSync('fixtures/soap-reply.xml')).then((found) => console.log(JSON.stringify(found)));
