import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { parseWkt, type WktNode } from './wkt.ts';

/** Made by build/epsg.ts: a line for each code, with its well-known text. */
const TABLE = `${import.meta.url.endsWith('.ts') ? '../../../out' : '..'}/data/epsg.txt.gz`;

const found = new Map<number, string>();

/** The coordinate system of an EPSG code, or null for an unknown one. */
export function epsgSystem(code: number): WktNode | null {
  if (!found.has(code)) {
    const table = gunzipSync(readFileSync(fileURLToPath(new URL(TABLE, import.meta.url))));
    const start = table.indexOf(`\n${code} `);
    found.set(code, start < 0 ? '' : table.toString('utf8', table.indexOf(' ', start), table.indexOf('\n', start + 1)));
  }
  return parseWkt(found.get(code) ?? '');
}

/** The system that well-known text or "EPSG:2229" stands for. */
export function parseCrs(text: string): WktNode | null {
  const code = /^\s*EPSG:\s*(\d{4,5})\s*$/i.exec(text)?.[1];
  return code ? epsgSystem(Number(code)) : parseWkt(text);
}
