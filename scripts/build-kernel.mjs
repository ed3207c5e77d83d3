// Compiles each AssemblyScript module and embeds it in a generated TypeScript file beside its folder.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import asc from 'assemblyscript/asc';

const MODULES = ['src/parse/kernel', 'src/wasm/unicode', 'src/wasm/lz4', 'src/write/printer', 'src/soap/key-kernel'];
const OPTIONS =
  '-O3 --runtime stub --noAssert --enable simd --importMemory --noExportMemory --memoryBase 256 --use abort=';

/** The linter cannot parse a decorator on a function, so the sources say `@inline` in the doc comment. */
function readFile(name, folder) {
  const path = join(folder, name);
  return existsSync(path) ? readFileSync(path, 'utf8').replace(/@inline(\s*\*\/)/g, '$1 @inline') : null;
}

async function compile(folder) {
  let binary;
  const { error, stderr } = await asc.main(
    [`${folder}/assembly/index.ts`, '-o', 'module.wasm', ...OPTIONS.split(' ')],
    {
      readFile,
      writeFile: (_name, bytes) => {
        binary = Buffer.from(bytes);
      },
    },
  );
  if (error || stderr.toString() !== '') throw new Error(`${folder} does not compile cleanly:\n${stderr}`);
  writeFileSync(`${folder}/wasm.generated.ts`, `export const WASM: string = '${binary.toString('base64')}';\n`);
}

for (const folder of MODULES) await compile(folder);
