// laz-perf's WebAssembly, without its JavaScript loader. That one adds handlers of uncaught errors to the process of
// whoever uses our library, cannot load at once, and takes a quarter of the decoding time to pass each call on.
// What follows relies on the exact build, so package.json pins its version.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Kernel } from '../../base/kernels/load.ts';

type Call = (...values: number[]) => number;
type Exports = Kernel & { __indirect_function_table: { get(index: number): Call } } & Record<
    'malloc' | 'free' | 'emscripten_stack_init' | '__wasm_call_ctors',
    Call
  >;

declare const WebAssembly: {
  Module: { new (bytes: Uint8Array): object; imports(module: object): { name: string }[] };
  Instance: new (module: object, imports: object) => { exports: Exports };
};

export interface ChunkDecoder {
  /** Writes the next records to an address. */
  decode(address: number, count: number): void;
  /** The address of the next byte that it will read. */
  position(): number;
}

export interface LazPerf {
  /** All of its memory. Any other call may detach this view. */
  bytes(): Uint8Array;
  /** The address of room that lasts until the next call. */
  room(length: number): number;
  /** For the chunk at an address in the room. It ends the decoder before it. */
  open(format: number, recordBytes: number, address: number): ChunkDecoder;
}

const PAGE = 65536;
/** Damaged data must not make it take all the memory that it can address. */
const MAX_MEMORY = 192 << 20;

let compiled: object | undefined;

export function loadLazPerf(): LazPerf {
  const path = (): string => createRequire(import.meta.url).resolve('laz-perf/lib/node/laz-perf.wasm');
  compiled ??= new WebAssembly.Module(readFileSync(path()));
  let view = new Uint8Array();
  const bytes = (): Uint8Array => (view.length > 0 ? view : (view = new Uint8Array(wasm.memory.buffer as ArrayBuffer)));
  const textAt = (address: number): string =>
    String.fromCharCode(...bytes().subarray(address, bytes().indexOf(0, address)));
  const pointerAt = (address: number): number => new DataView(wasm.memory.buffer).getUint32(address, true);
  const functionAt = (index: number): Call => wasm.__indirect_function_table.get(index);

  // As it starts, it names the members of each class, with the function that calls each and a first argument for that.
  let className = '';
  const members = new Map<string, [invoker: number, argument: number]>();
  const provided: Record<string, (...values: number[]) => unknown> = {
    _embind_register_class: (...values) => members.set(`${(className = textAt(values[10]))}.delete`, [values[12], 0]),
    _embind_register_class_constructor: (...values) => members.set(`${className}.new`, [values[4], values[5]]),
    _embind_register_class_function: (...values) =>
      members.set(`${className}.${textAt(values[1])}`, [values[5], values[6]]),
    emscripten_memcpy_big: (to, from, length) => void bytes().copyWithin(to, from, from + length),
    emscripten_resize_heap(size) {
      if (size >>> 0 <= MAX_MEMORY) wasm.memory.grow(Math.ceil((size - bytes().length) / PAGE));
      return Number(size >>> 0 <= MAX_MEMORY);
    },
    environ_sizes_get(count, size) {
      for (const address of [count, size]) bytes().fill(0, address, address + 4);
      return 0;
    },
    environ_get: () => 0,
  };
  for (const { name } of WebAssembly.Module.imports(compiled)) {
    provided[name] ??= () => {
      if (!name.startsWith('_embind_register')) throw new RangeError(`laz-perf stopped in ${name}`);
    };
  }
  const wasm: Exports = new WebAssembly.Instance(compiled, { env: provided, wasi_snapshot_preview1: provided }).exports;
  wasm.emscripten_stack_init();
  wasm.__wasm_call_ctors();

  const [create, open, getPoint, destroy] = ['new', 'open', 'getPoint', 'delete'].map((name) => {
    const [invoker, argument] = members.get(`ChunkDecoder.${name}`) ?? [0, 0];
    return { call: functionAt(invoker), argument };
  });
  const held = { address: 0, length: 0 };
  /** Setting up a decoder takes a tenth of a chunk's time. Putting back all the memory around the room is quicker. */
  let fresh: { key: string; decoder: number; below: Uint8Array; above: Uint8Array } | null = null;
  const close = (): void => {
    if (fresh) destroy.call(fresh.decoder);
    fresh = null;
  };
  return {
    bytes,
    room(length) {
      if (length <= held.length) return held.address;
      close();
      wasm.free(held.address);
      held.length = Math.ceil(1.25 * length);
      return (held.address = wasm.malloc(held.length));
    },
    open(format, recordBytes, address) {
      const [key, end] = [[format, recordBytes, address].join(), held.address + held.length];
      if (fresh?.key === key) {
        bytes().set(fresh.below);
        bytes().set(fresh.above, end);
      } else {
        close();
        const decoder = create.call(create.argument);
        open.call(open.argument, decoder, format, recordBytes, address);
        fresh = { key, decoder, below: bytes().slice(0, held.address), above: bytes().slice(end) };
      }
      const { decoder } = fresh;
      const { call, argument } = getPoint;
      return {
        decode(to, count) {
          for (let i = 0; i < count; i++) call(argument, decoder, to + i * recordBytes);
        },
        // ChunkDecoder points to a chunk_decompressor, that to its private part, and there it follows a shared pointer.
        position: () => pointerAt(pointerAt(pointerAt(decoder)) + 8),
      };
    },
  };
}
