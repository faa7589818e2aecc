// Scan files that Scanfold knows by name but does not read, so that it can say what it leaves out or refuses.
import { extname } from 'node:path';
import { SCAN_EXTENSIONS } from './table.ts';

export interface Foreign {
  label: string;
  /** Completes "Scanfold does not read them; ...". */
  advice: string;
}

type Row = Foreign & { extensions: string[] };

const vendor = (label: string, program: string, ...extensions: string[]): Row => ({
  label,
  extensions,
  advice: `export the scans as E57 from ${program}`,
});

const FOREIGN_FORMATS = [
  vendor('Autodesk ReCap', 'ReCap', '.rcp', '.rcs'),
  vendor('Bentley Pointools', 'Pointools', '.pod'),
  vendor('DotProduct', 'Dot3D', '.dp'),
  vendor('FARO', 'SCENE', '.fls', '.fws', '.lsproj'),
  vendor('Leica', 'Cyclone', '.ptg', '.ptb', '.lgs', '.lgsx', '.blk', '.b2g', '.imp'),
  vendor('RIEGL', 'RiSCAN PRO', '.rxp', '.rdbx', '.3dd', '.riscan'),
  vendor('Topcon', 'Collage', '.cl3', '.clr'),
  vendor('Trimble', 'RealWorks', '.tzf', '.tzs', '.tdx', '.rwp', '.rwcx'),
  vendor('Z+F', 'LaserControl', '.zfs', '.zfprj'),
];

const COMPRESSED = /\.(gz|bz2|xz|zst|zip|7z|rar)$/i;
const PACKED: Foreign = { label: 'compressed scan', advice: 'unpack them first' };

/** What a file or folder of this name is, if it holds scans in a form that is not read. */
export function foreignFormatOf(name: string): Foreign | undefined {
  const extension = extname(name.replace(COMPRESSED, '')).toLowerCase();
  const format = FOREIGN_FORMATS.find(({ extensions }) => extensions.includes(extension));
  return format ?? (COMPRESSED.test(name) && SCAN_EXTENSIONS.includes(extension) ? PACKED : undefined);
}
