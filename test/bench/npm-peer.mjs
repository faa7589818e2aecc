// Decodes a file with a reader from npm, as a process of its own: npm-peer.mjs web-e57|three FILE
import { readFileSync } from 'node:fs';

const [peer, path] = process.argv.slice(2);
const bytes = readFileSync(path);

if (peer === 'web-e57') {
  // It offers no bare read, so this includes writing the points as text.
  console.log((await import('web-e57')).convertE57(bytes, 'XYZ').length);
} else {
  const { PLYLoader } = await import('three/addons/loaders/PLYLoader.js');
  console.log(new PLYLoader().parse(bytes.buffer).getAttribute('position').count);
}
