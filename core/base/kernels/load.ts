import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** What every kernel exports besides its own functions. */
export interface Kernel {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
}

// Node's typings leave WebAssembly to the DOM library, which core must not see.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernel };
};

const PAGE = 65536;
const FOLDER = import.meta.url.endsWith('.ts') ? '../../../out/kernels/' : '../kernels/';
const loaded = new Map<string, Kernel | null>();

function instantiate(name: string): Kernel {
  // A path, because Electron looks into a packaged app's archive for paths but not for URLs.
  const bytes = readFileSync(fileURLToPath(new URL(`${FOLDER}${name}.wasm`, import.meta.url)));
  return new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
}

/**
 * This thread's instance of core/base/kernels/assembly/NAME.ts. Null where it is not built, the processor lacks SIMD or
 * SCANFOLD_KERNELS is 0: the caller then uses its plain version.
 */
export function loadKernel<Exports extends Kernel>(name: string): Exports | null {
  if (process.env.SCANFOLD_KERNELS === '0') return null;
  if (!loaded.has(name)) {
    try {
      loaded.set(name, instantiate(name));
    } catch {
      loaded.set(name, null);
    }
  }
  return loaded.get(name) as Exports | null;
}

/** For a kernel that needs no SIMD and has no plain version, whatever SCANFOLD_KERNELS says. */
export function requireKernel<Exports extends Kernel>(name: string): Exports {
  if (!loaded.get(name)) loaded.set(name, instantiate(name));
  return loaded.get(name) as Exports;
}

/** The kernel in whose memory an array lies, if any. */
export function kernelHolding<Exports extends Kernel>({ buffer }: ArrayBufferView): Exports | null {
  for (const kernel of loaded.values()) if (kernel?.memory.buffer === buffer) return kernel as Exports;
  return null;
}

/** Grows a kernel's memory to at least `bytes`. Growing detaches every earlier view of it. */
export function reserve(kernel: Kernel, bytes: number): ArrayBuffer {
  const missing = bytes - kernel.memory.buffer.byteLength;
  if (missing > 0) kernel.memory.grow(Math.ceil(missing / PAGE));
  return kernel.memory.buffer;
}
