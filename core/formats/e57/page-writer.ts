import { writeAt } from '../../base/io/sink.ts';
import { PAGE_BYTES, pageOf, PAYLOAD_BYTES } from './layout.ts';
import { after, workspace, WORKSPACE_START, type Workspace } from './routines.ts';

/** A place in the payload of a file that is being written. */
export interface Target {
  path: string;
  offset: number;
}

/** Payload that fills only part of a page. The page's checksum must wait for its other fragments. */
export interface Fragment {
  offset: number;
  bytes: Uint8Array;
}

const BATCH_PAGES = 512;
/** Where the workspace is free for payload, after the pages on their way to the file. */
export const PAGES_END = after(WORKSPACE_START + BATCH_PAGES * PAGE_BYTES);

/** Writes the whole pages of the payload at workspace address `from`, and returns what is left at its two ends. */
export function writePayload({ path, offset }: Target, space: Workspace, from: number, length: number): Fragment[] {
  const { bytes, routines } = space;
  const head = Math.min(length, (PAYLOAD_BYTES - (offset % PAYLOAD_BYTES)) % PAYLOAD_BYTES);
  const pages = pageOf(length - head);
  for (let done = 0; done < pages; done += BATCH_PAGES) {
    const count = Math.min(BATCH_PAGES, pages - done);
    routines.checksumPages(from + head + done * PAYLOAD_BYTES, count, WORKSPACE_START);
    const checked = bytes.subarray(WORKSPACE_START, WORKSPACE_START + count * PAGE_BYTES);
    writeAt(path, checked, (pageOf(offset + head) + done) * PAGE_BYTES);
  }
  const tail = head + pages * PAYLOAD_BYTES;
  return [
    { offset, bytes: bytes.slice(from, from + head) },
    { offset: offset + tail, bytes: bytes.slice(from + tail, from + length) },
  ].filter((fragment) => fragment.bytes.length > 0);
}

/** `writePayload` for bytes of any length outside the workspace. */
export function writeBytes({ path, offset }: Target, bytes: Uint8Array): Fragment[] {
  const space = workspace(PAGES_END + BATCH_PAGES * PAYLOAD_BYTES);
  const fragments: Fragment[] = [];
  for (let done = 0; done < bytes.length;) {
    const batch = bytes.subarray(done, (pageOf(offset + done) + BATCH_PAGES) * PAYLOAD_BYTES - offset);
    space.bytes.set(batch, PAGES_END);
    fragments.push(...writePayload({ path, offset: offset + done }, space, PAGES_END, batch.length));
    done += batch.length;
  }
  return fragments;
}

/** Joins fragments into pages, with zeros where there is none, and writes those. */
export function writeFragments(path: string, fragments: readonly Fragment[]): void {
  const pages = new Map<number, Uint8Array>();
  for (const { offset, bytes } of fragments) {
    const payload = pages.get(pageOf(offset)) ?? new Uint8Array(PAYLOAD_BYTES);
    payload.set(bytes, offset % PAYLOAD_BYTES);
    pages.set(pageOf(offset), payload);
  }
  for (const [page, payload] of pages) writeBytes({ path, offset: page * PAYLOAD_BYTES }, payload);
}
