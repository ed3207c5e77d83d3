// Builds dist/: the kernel, then the compiler's modules in build/, then the bundles and their types.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { isUpToDate, recordBuild } from './build/fingerprint.mjs';

function run(script) {
  // Standard output stays empty, because `npm pack --json` runs the build and shares it.
  const { status } = spawnSync(process.execPath, [script], { stdio: ['ignore', process.stderr, process.stderr] });
  if (status !== 0) process.exit(status ?? 1);
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

if (!isUpToDate()) {
  rmSync('build', { recursive: true, force: true });
  run('scripts/build-kernel.mjs');
  (await import('./build/encodings.mjs')).writeEncodings();
  run('node_modules/typescript/bin/tsc');
  rmSync('dist', { recursive: true, force: true });
  const { writeBundles } = await import('./build/bundles.mjs');
  const { writeTypes } = await import('./build/types.mjs');
  await writeBundles();
  writeTypes();
  recordBuild();
}
