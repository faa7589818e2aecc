// The fonts that a PDF embeds, with their licences.
import { copyFileSync, mkdirSync } from 'node:fs';

const FILES = {
  'DejaVuSans.ttf': 'dejavu-fonts-ttf/ttf/DejaVuSans.ttf',
  'DejaVuSans-license.txt': 'dejavu-fonts-ttf/LICENSE',
  'unifont.woff': '@fontsource/unifont/files/unifont-latin-400-normal.woff',
  'unifont-license.txt': '@fontsource/unifont/LICENSE',
};

mkdirSync('out/data', { recursive: true });
for (const [name, source] of Object.entries(FILES)) copyFileSync(`node_modules/${source}`, `out/data/${name}`);
