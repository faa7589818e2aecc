import { fstatSync, realpathSync, statfsSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { parse, toNamespacedPath } from 'node:path';
import type Koffi from 'koffi';

/**
 * A file read through the virtual memory system. Electron forbids buffers over foreign memory, so bytes are copied
 * from a small view that moves along; that also keeps the file's pages out of the process's resident size.
 */
export interface Mapping {
  /** False when the system refused, and the caller must use a positioned read. */
  copy(target: Uint8Array, position: number): boolean;
  close(): void;
}

type Mapper = (path: string, descriptor: number) => Mapping | null;
type Address = number | bigint;
type Call = (...values: (Address | Uint8Array | string)[]) => Address;

/** Windows maps at multiples of 64 KiB, which every page size divides. */
const GRANULARITY = 65536;
/** Unmapping interrupts every other core, so one view serves several reads. */
const VIEW_BYTES = 8 << 20;

/** ext4, XFS, Btrfs, tmpfs, F2FS, ZFS and overlayfs. */
const LOCAL_LINUX_FILE_SYSTEMS = [0xef53, 0x58465342, 0x9123683e, 0x01021994, 0xf2f52010, 0x2fc12fc1, 0x794c7630];

/** A page that a network or a pulled drive fails to deliver raises a signal that cannot be caught. */
function isOnLocalDisk(path: string): boolean {
  const { type, blocks } = statfsSync(path);
  if (process.platform === 'linux') return LOCAL_LINUX_FILE_SYSTEMS.includes(type);
  // macOS numbers its file systems as it loads them, so only the start-up disk is known to be local.
  const root = statfsSync('/');
  return type === root.type && blocks === root.blocks;
}

function posixMapper(koffi: typeof Koffi): Mapper {
  const PROT_READ = 1;
  const MAP_SHARED = 1;
  const SEEK_END = 2;
  const MADV_POPULATE_READ = 22;
  const libc = koffi.load(null);
  const mmap: Call = libc.func('intptr_t mmap(intptr_t, size_t, int, int, int, int64_t)');
  const munmap: Call = libc.func('int munmap(intptr_t, size_t)');
  const madvise: Call = libc.func('int madvise(intptr_t, size_t, int)');
  const lseek: Call = libc.func('int64_t lseek(int, int64_t, int)');
  const memcpy: Call = libc.func('intptr_t memcpy(void *, intptr_t, size_t)');
  return (path, descriptor) => {
    if (!isOnLocalDisk(path)) return null;
    let view: { address: bigint; start: number; length: number } | null = null;
    const close = (): void => {
      if (view) munmap(view.address, view.length);
      view = null;
    };
    return {
      copy(target, position) {
        const start = position - (position % GRANULARITY);
        const end = position + target.length;
        // Touching a page past the end of a file that shrank would kill the process.
        if (lseek(descriptor, 0, SEEK_END) < end) return false;
        if (!view || start < view.start || end > view.start + view.length) {
          close();
          const length = Math.max(VIEW_BYTES, end - start);
          const address = BigInt(mmap(0, length, PROT_READ, MAP_SHARED, descriptor, start));
          if (address === -1n) return false;
          view = { address, start, length };
        }
        const first = view.address + BigInt(start - view.start);
        // Linux can report as an error the fault that the copy would take as a signal.
        if (process.platform === 'linux' && madvise(first, end - start, MADV_POPULATE_READ) !== 0) return false;
        memcpy(target, first + BigInt(position - start), target.length);
        return true;
      },
      close,
    };
  };
}

function windowsMapper(koffi: typeof Koffi): Mapper {
  const GENERIC_READ = 0x80000000;
  const SHARE_READ_WRITE_DELETE = 7;
  const OPEN_EXISTING = 3;
  const PAGE_READONLY = 2;
  const FILE_MAP_READ = 4;
  const MAX_PATH = 260;
  const kernel = koffi.load('kernel32.dll');
  const bind = (result: string, name: string, parameters: string): Call =>
    kernel.func(`${result} __stdcall ${name}(${parameters})`);
  const windowsFolder = bind('uint32_t', 'GetSystemWindowsDirectoryW', 'void *, uint32_t');
  const createFile = bind(
    'intptr_t',
    'CreateFileW',
    'str16, uint32_t, uint32_t, intptr_t, uint32_t, uint32_t, intptr_t',
  );
  const createMapping = bind(
    'intptr_t',
    'CreateFileMappingW',
    'intptr_t, intptr_t, uint32_t, uint32_t, uint32_t, intptr_t',
  );
  const mapView = bind('intptr_t', 'MapViewOfFile', 'intptr_t, uint32_t, uint32_t, uint32_t, size_t');
  const unmapView = bind('int', 'UnmapViewOfFile', 'intptr_t');
  const closeHandle = bind('int', 'CloseHandle', 'intptr_t');
  const moveMemory = bind('void', 'RtlMoveMemory', 'void *, intptr_t, size_t');
  const name = Buffer.alloc(2 * MAX_PATH);
  const system = name.toString('utf16le', 0, 2 * Number(windowsFolder(name, MAX_PATH)));
  const systemDrive = toNamespacedPath(parse(system).root).toUpperCase();
  const systemVolume = statSync(system).dev;
  return (path, descriptor) => {
    // Node's descriptors belong to its own C runtime, so the file is opened again, by a name that may be long.
    // Links are followed first, since one on a local disk may lead to a share.
    const longPath = toNamespacedPath(realpathSync.native(path));
    // USB disks call themselves fixed, so only the system's own is known to stay. Another may be mounted in its folders.
    if (!longPath.toUpperCase().startsWith(systemDrive) || fstatSync(descriptor).dev !== systemVolume) return null;
    const file = createFile(longPath, GENERIC_READ, SHARE_READ_WRITE_DELETE, 0, OPEN_EXISTING, 0, 0);
    if (Number(file) === -1) return null;
    const section = createMapping(file, 0, PAGE_READONLY, 0, 0, 0);
    closeHandle(file);
    if (Number(section) === 0) return null;
    return {
      copy(target, position) {
        const lead = position % GRANULARITY;
        const start = position - lead;
        const view = mapView(section, FILE_MAP_READ, Math.floor(start / 2 ** 32), start >>> 0, lead + target.length);
        if (Number(view) === 0) return false;
        moveMemory(target, BigInt(view) + BigInt(lead), target.length);
        unmapView(view);
        return true;
      },
      close: () => void closeHandle(section),
    };
  };
}

/** The library's own loader takes five times as long as its binary, on every thread, and adds nothing that is used here. */
function loadKoffi(): typeof Koffi {
  const load = createRequire(import.meta.url);
  const { platform, arch } = process;
  try {
    return load(`@koromix/koffi-${platform}-${arch}/${platform}_${arch}/koffi.node`) as typeof Koffi;
  } catch {
    return load('koffi') as typeof Koffi;
  }
}

let mapper: Mapper | null | undefined;

/** Null where mapping is unsafe or fails. */
export function openMapping(path: string, descriptor: number): Mapping | null {
  if (!process.arch.endsWith('64')) return null;
  try {
    if (mapper === undefined) {
      mapper = null;
      const koffi = loadKoffi();
      mapper = process.platform === 'win32' ? windowsMapper(koffi) : posixMapper(koffi);
    }
    return mapper?.(path, descriptor) ?? null;
  } catch {
    return null;
  }
}
