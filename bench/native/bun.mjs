// Times one contender under Bun. It speaks as the other programs do, through the probe that times them under Node.
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { load, sample, warmUp } from '../probes/timing.mjs';
import { sum } from '../statistics.mjs';
import { copiesOf } from '../workloads.mjs';

let isWarm = false;

const REQUESTS = {
  load(...files) {
    const documents = files.map((file) => readFileSync(file));
    isWarm = false;
    return load(process.argv[2], {
      documents,
      size: sum(documents.map(({ length }) => length)),
      copies: copiesOf(documents),
    });
  },
  sample(seconds) {
    if (isWarm) return sample(Number(seconds));
    warmUp(Number(seconds));
    isWarm = true;
    return null;
  },
  version: () => process.versions.bun,
};

for await (const line of createInterface({ input: process.stdin })) {
  const [request, ...args] = line.split('\t');
  try {
    console.log(JSON.stringify({ value: await REQUESTS[request](...args) }));
  } catch (error) {
    console.log(JSON.stringify({ failure: error.message }));
  }
}
