import { closeSync, openSync } from 'node:fs';
import { ScanfoldError } from '../../base/errors.ts';
import { readFully } from '../../base/io/source.ts';
import type { Raster } from './raster.ts';
import { RUN_VALUES, runOffsets, tileCount, type RunOffsets } from './runs.ts';

export interface Run {
  thread: number;
  start: number;
  records: number;
  spans: number;
  at: RunOffsets;
}

/** The arrays of a run that come before its fields. */
export interface RunHead {
  firstRecord: number;
  codes: Uint32Array;
  starts: Uint32Array;
  state: Uint8Array;
  /** Empty unless the raster has `nearestTo`. */
  ranges: Float32Array;
}

export function runsOfTile(raster: Raster, tileX: number, tileY: number): Run[] {
  const { firstRun, runs, width } = raster;
  const tile = tileY * tileCount(width) + tileX;
  const found: Run[] = [];
  for (let entry = RUN_VALUES * firstRun[tile]; entry < RUN_VALUES * firstRun[tile + 1]; entry += RUN_VALUES) {
    const records = runs[entry + 2];
    const spans = runs[entry + 3];
    found.push({ thread: runs[entry], start: runs[entry + 1], records, spans, at: runOffsets(raster, records, spans) });
  }
  return found;
}

export const headBytes = ({ at }: Run): number => at.fields[0] ?? at.size;

/** Views of a run that lies in `buffer` at `position`. */
export function headOf(run: Run, buffer: ArrayBuffer, position: number): RunHead {
  const { records, spans, at } = run;
  return {
    firstRecord: new Float64Array(buffer, position, 1)[0],
    codes: new Uint32Array(buffer, position + at.spans, spans),
    starts: new Uint32Array(buffer, position + at.starts, at.state > at.starts ? spans : 0),
    state: new Uint8Array(buffer, position + at.state, records),
    ranges: new Float32Array(buffer, position + at.ranges, headBytes(run) > at.ranges ? records : 0),
  };
}

/** Fills `target` with the bytes of a run from its byte `from`. */
export type ReadRun = (run: Run, from: number, target: Uint8Array) => void;

/** The raster's files stay open until `use` returns. */
export function withRuns<T>({ path }: Raster, use: (read: ReadRun) => T): T {
  const descriptors = new Map<number, number>();
  try {
    return use(({ thread, start }, from, target) => {
      const descriptor = descriptors.get(thread) ?? openSync(`${path}.${thread}`, 'r');
      descriptors.set(thread, descriptor);
      if (readFully(descriptor, target, start + from) === target.length) return;
      throw new ScanfoldError('io', 'a scratch file was cut short', { file: path });
    });
  } finally {
    for (const descriptor of descriptors.values()) closeSync(descriptor);
  }
}
