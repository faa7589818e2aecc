import type { Job } from '../../base/jobs/job.ts';
import type { Column, Field } from '../../scan/field.ts';
import type { BlobRef } from '../../scan/metadata.ts';
import { partMemory } from '../../scan/parts.ts';
import type { Part } from '../../scan/scan.ts';
import type { PartRequest } from './encode.ts';
import { joinExtents, NO_MEASURES, widenedTo, type Extents, type Measures } from './extents.ts';
import {
  BLOB_HEADER_BYTES,
  FILE_HEADER_BYTES,
  PACKET,
  padded,
  SECTION,
  SECTION_HEADER_BYTES,
  toPhysical,
  uint64Bytes,
  viewOf,
} from './layout.ts';
import { GROUP_RECORDS, packetBytes } from './packet-writer.ts';
import type { Fragment } from './page-writer.ts';
import { widthOf } from './streams.ts';

export interface WrittenRecords {
  fileOffset: number;
  records: number;
  /** As written: limits that did not hold the values are widened. */
  fields: Field[];
  extents: Extents;
}

interface Placed extends PartRequest {
  /** Where the records go that earlier parts have left over, if this part is the first to follow them. */
  seam: number | null;
}

interface Pass {
  end: number;
  fragments: Fragment[];
  extents: Extents;
}

/** One entry, for the first packet: enough for the readers that insist on an index. */
function indexPacket(firstPacket: number): Uint8Array {
  const packet = uint64Bytes(PACKET.index, 0, 0, toPhysical(firstPacket));
  viewOf(packet).setUint16(2, packet.length - 1, true);
  viewOf(packet).setUint16(4, 1, true);
  return packet;
}

/** An E57 file being written. Tasks fill its sections in place; this only hands out their offsets. */
export class Output {
  readonly #path: string;
  readonly #withIndex: boolean;
  #end: number;
  readonly #fragments: Fragment[][] = [];
  readonly #notes: Fragment[] = [];

  /** `path` is an empty file, whose first section will be at the logical offset `start`. */
  constructor(path: string, withIndex: boolean, start = FILE_HEADER_BYTES) {
    this.#path = path;
    this.#withIndex = withIndex;
    this.#end = start;
  }

  /** Returns the blob's `fileOffset`. */
  async addBlob(blob: BlobRef, job: Job): Promise<number> {
    const offset = this.#end;
    const end = offset + BLOB_HEADER_BYTES + blob.length;
    this.#fragments.push(await job.run('e57.encodeBlob', { path: this.#path, offset, blob }, blob.length));
    this.#end = padded(end);
    return toPhysical(offset);
  }

  /** `declared` are the parts' fields with the names and limits to write. */
  async addRecords(parts: Part[], declared: Field[], measures: Measures, job: Job): Promise<WrittenRecords> {
    const offset = this.#end;
    const start = offset + SECTION_HEADER_BYTES;
    let pass = await this.#writeParts(start, parts, declared, measures, job);
    const { extents } = pass;
    const fields = declared.map((field, at) => widenedTo(field, extents.ofRecords[at]));
    const widened = fields.filter((field, at) => field !== declared[at]);
    for (const { name } of widened) job.warn(`the limits of the field "${name}" are widened to hold its values`);
    // Wider values take at least as much room, so nothing of the first pass remains.
    if (widened.length > 0) pass = await this.#writeParts(start, parts, fields, NO_MEASURES, job);
    const records = parts.reduce((sum, part) => sum + part.records, 0);
    const index = this.#withIndex && records > 0 ? indexPacket(start) : null;
    this.#end = pass.end + (index?.length ?? 0);
    const header = uint64Bytes(
      SECTION.records,
      this.#end - offset,
      toPhysical(start),
      index ? toPhysical(pass.end) : 0,
    );
    this.#fragments.push(pass.fragments);
    this.#notes.push({ offset, bytes: header }, ...(index ? [{ offset: pass.end, bytes: index }] : []));
    return { fileOffset: toPhysical(offset), records, fields, extents };
  }

  /** Returns what takes back all that is added after now. What replaces it must not be shorter. */
  mark(): () => void {
    const [end, fragments, notes] = [this.#end, this.#fragments.length, this.#notes.length];
    return () => {
      this.#end = end;
      this.#fragments.length = fragments;
      this.#notes.length = notes;
    };
  }

  async finish(xml: string, job: Job): Promise<void> {
    const ending = { path: this.#path, offset: this.#end, xml, fragments: this.#fragments.flat(), notes: this.#notes };
    await job.run('e57.finish', ending, 4 * xml.length);
  }

  /** Each part writes its whole groups of records. What lies between those of two parts is a seam. */
  async #writeParts(start: number, parts: Part[], fields: Field[], measures: Measures, job: Job): Promise<Pass> {
    const path = this.#path;
    const widths = fields.map(widthOf);
    const total = parts.reduce((sum, part) => sum + part.records, 0);
    const sizes = new Map<number, number>();
    let end = start;
    let placed = 0;
    const claim = (records: number): number => {
      const size = sizes.get(records) ?? packetBytes(widths, records);
      sizes.set(records, size);
      placed += records;
      end += size;
      return end - size;
    };
    const requests = parts.map((part): Placed => {
      const last = part.first + part.records;
      const from = Math.min(part.records, (GROUP_RECORDS - (part.first % GROUP_RECORDS)) % GROUP_RECORDS);
      const to = Math.max(from, part.records - (last === total ? 0 : last % GROUP_RECORDS));
      const seam = to > from && part.first + from > placed ? claim(part.first + from - placed) : null;
      return { path, offset: to > from ? claim(to - from) : end, part, fields, from, to, measures, seam };
    });
    // A section without records still has a packet, because some readers look for one.
    const lastSeam = placed < total || total === 0 ? claim(total - placed) : null;

    const writes: (Fragment[] | Promise<Fragment[]>)[] = [];
    let extents: Extents = { ofRecords: [], ofPoints: [], values: {}, notFinite: 0, atOrigin: 0 };
    let pieces: Column[][] = [];
    const closeSeam = (offset: number | null): void => {
      if (offset === null) return;
      writes.push(job.run('e57.encodeSeam', { path, offset, fields, pieces }, 0));
      pieces = [];
    };
    let done = 0;
    for await (const written of job.map('e57.encodePart', requests, partMemory(parts))) {
      if (written.before[0].length > 0) pieces.push(written.before);
      closeSeam(requests[done++].seam);
      if (written.after[0].length > 0) pieces.push(written.after);
      writes.push(written.fragments);
      extents = joinExtents(extents, written.extents);
    }
    closeSeam(lastSeam);
    return { end, fragments: (await Promise.all(writes)).flat(), extents };
  }
}
