// A filter that looks at neighbours needs every cell, which a coarse tile has not. So it is run once over level 0,
// and its mask kept as one bit a cell, in memory that all threads share.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { pointFields } from '../../scan/points.ts';
import { POINT, withMargin } from '../../scan/raster/window.ts';
import { evaluateFilter, reachOf } from '../../operations/evaluate.ts';
import type { Mask } from '../../operations/table.ts';
import { checksumOf } from './checksum.ts';
import { borrowPoints } from './points.ts';
import { tileRectangle, type Size, type TileAddress } from './pure/summary.ts';
import { readCells, type Cells, type TileStore } from './store.ts';

/** By each filter's key. */
export type FilterMasks = Map<string, Uint8Array>;

/** Rows start on a byte, and so do tiles: no two threads write the same one. */
const rowBytes = ({ width }: Size): number => Math.ceil(width / 8);

/** Each layer lies below the one before. */
export const newFilterMask = (image: Size, layers = 1): Uint8Array =>
  new Uint8Array(new SharedArrayBuffer(rowBytes(image) * image.height * layers));

export function maskCell(image: Size, bits: Uint8Array, x: number, y: number): void {
  bits[y * rowBytes(image) + (x >> 3)] |= 1 << (x & 7);
}

export function maskTile(input: { store: TileStore; tile: TileAddress; filter: Mask; bits: Uint8Array }): void {
  const { store, tile, filter, bits } = input;
  const own = tileRectangle(store, tile);
  const margin = reachOf(filter);
  const cells = readCells(store, tile, withMargin(own, margin), pointFields(store.header.fields));
  const { width, height } = cells;
  const points = { ...borrowPoints(store, cells), width, height, viewpoint: store.header.viewpoint.position };
  evaluateFilter(filter, points, margin, (x, y) => maskCell(store, bits, own.x - margin + x, own.y - margin + y));
}

/** 1 for each of these cells that the mask hides. */
export function maskAt(image: Size, mask: Uint8Array | undefined, layer: number, { pixels, state }: Cells): Uint8Array {
  const hidden = new Uint8Array(pixels.length);
  const stride = rowBytes(image);
  const bits = mask?.subarray(layer * stride * image.height);
  for (let i = 0; bits?.length && i < pixels.length; i++) {
    if (state[i] < POINT) continue;
    const y = Math.floor(pixels[i] / image.width);
    const x = pixels[i] - y * image.width;
    hidden[i] = (bits[y * stride + (x >> 3)] >> (x & 7)) & 1;
  }
  return hidden;
}

export function saveFilterMask({ path, bits }: { path: string; bits: Uint8Array }): void {
  writeFileSync(path, Buffer.concat([bits, new Uint8Array(Uint32Array.of(checksumOf(bits)).buffer)]));
}

/** False unless the file is there and whole. */
export function loadFilterMask({ path, bits }: { path: string; bits: Uint8Array }): boolean {
  const file = existsSync(path) ? readFileSync(path) : null;
  if (file?.length !== bits.length + 4) return false;
  const stored = file.subarray(0, bits.length);
  if (checksumOf(stored) !== file.readUInt32LE(bits.length)) return false;
  bits.set(stored);
  return true;
}
