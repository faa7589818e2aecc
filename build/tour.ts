// Makes the viewer of a tour one page, out/data/tour.html. A page that is opened from a disk cannot load modules.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'vite';

const SOURCE = 'renderer/tour';
const read = (name: string): string => readFileSync(`${SOURCE}/${name}`, 'utf8');

const [bundle] = [
  await build({
    configFile: false,
    logLevel: 'warn',
    build: { write: false, target: 'es2022', lib: { entry: `${SOURCE}/main.ts`, formats: ['iife'], name: 'tour' } },
  }),
].flat();
if (!('output' in bundle)) throw new Error('The viewer of tours was not built.');

const page = read('index.html')
  .replace('<html', () => `<!-- The viewer in this page is Scanfold's.\n\n${readFileSync('LICENSE', 'utf8')}-->\n<html`)
  .replace('<link rel="stylesheet" href="style.css" />', () => `<style>\n${read('style.css')}</style>`)
  .replace('<script src="main.ts"></script>', () => `<script>${bundle.output[0].code}</script>`);
mkdirSync('out/data', { recursive: true });
writeFileSync('out/data/tour.html', page);
