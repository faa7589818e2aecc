// Packs the well-known text of every EPSG code into out/data, which takes 250 KB in place of the package's 8 MB.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';

const PACKAGE = 'node_modules/epsg-index';
const systems = JSON.parse(readFileSync(`${PACKAGE}/all.json`, 'utf8')) as Record<string, { wkt: string | null }>;
const lines = Object.entries(systems).flatMap(([code, { wkt }]) => (wkt ? `${code} ${wkt.replace(/\n\s*/g, '')}` : []));

mkdirSync('out/data', { recursive: true });
writeFileSync('out/data/epsg.txt.gz', gzipSync(`\n${lines.join('\n')}\n`));
copyFileSync(`${PACKAGE}/license.md`, 'out/data/epsg-index-license.md');
