import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openScans, readColumns, tempFolder } from '../../support/scans.ts';

export const PLACEMENT = '0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n';

/** A scan of one column. */
export const ptxText = (...lines: string[]) => `1\n${lines.length}\n${PLACEMENT}${lines.join('\n')}\n`;

export function savePtx(content: string | Uint8Array, name = 'scan.ptx') {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  return path;
}

export async function readPtx(content: string | Uint8Array, name?: string) {
  const scans = await openScans(savePtx(content, name));
  return Promise.all(scans.map(async (scan) => ({ ...scan.header, columns: await readColumns(scan) })));
}
