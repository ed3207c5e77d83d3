import { decodeBase64 } from '../model/bytes.js';

const PAGE_BYTES = 1 << 16;

/** A memory that never grows, so that views of it stay valid. It throws where there is no WebAssembly. */
export function memoryFor(bytes: number): WebAssembly.Memory {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  return new WebAssembly.Memory({ initial: pages, maximum: pages });
}

/** Starts a module, which is embedded as base64 except in the build for workerd. It throws where WebAssembly or SIMD is missing or forbidden. */
export function instantiate<Exports>(
  source: string | WebAssembly.Module,
  memory: WebAssembly.Memory,
  host: Record<string, (...numbers: number[]) => unknown> = {},
): Exports {
  const module =
    typeof source === 'string' ? new WebAssembly.Module(decodeBase64(source) as Uint8Array<ArrayBuffer>) : source;
  return new WebAssembly.Instance(module, { env: { memory }, host }).exports as Exports;
}

/** Starts something on first use. Where it cannot start, it is not tried again, and every call gives `undefined`. */
export function onFirstUse<Started>(start: () => Started | undefined): () => Started | undefined {
  let hasTried = false;
  let started: Started | undefined;
  return () => {
    if (hasTried) return started;
    hasTried = true;
    try {
      started = start();
    } catch {
      // The caller has a way to do without it.
    }
    return started;
  };
}
