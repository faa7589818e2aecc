import { fileURLToPath } from 'node:url';
import { BUILT_CLI } from '../support/paths.ts';
import { noPdal } from '../support/pdal.ts';
import { lacks } from '../support/tools.ts';
import type { InputName } from './inputs.ts';
import type { Contender } from './measure.ts';

export interface BenchJob {
  id: string;
  input: InputName;
  /** The job reads the stack of its input. */
  fromStack?: true;
  ours: Contender;
  peers?: Contender[];
  /** It also runs at ten times the size. */
  scales?: true;
  /** It does so with this input, which has no shuffled twin. */
  large?: InputName;
}

const scanfold = (words: string): Contender => ({
  label: 'Scanfold',
  words: [process.execPath, BUILT_CLI, ...words.split(' ')],
});

export const exporting = (words: string) => scanfold(`export {in} --out {out} --to ${words}`);

const npmPeer = (label: string, name: string): Contender => ({
  label,
  words: [
    process.execPath,
    '--max-old-space-size=8192',
    fileURLToPath(new URL('npm-peer.mjs', import.meta.url)),
    name,
    '{in}',
  ],
});

const cloudCompare: Contender[] = lacks('CloudCompare')
  ? []
  : [{ label: 'CloudCompare', words: ['CloudCompare', '-SILENT', '-AUTO_SAVE', 'OFF', '-O', '{in}'] }];
const pdal: Contender[] = lacks('pdal')
  ? []
  : [
      { label: 'PDAL', words: ['pdal', 'translate', '{in}', 'none', '--writer', 'null', '--stream'] },
      { label: 'PDAL, with statistics', words: ['pdal', 'info', '--stats', '{in}'] },
    ];
/** With our point format and steps, though without row and column. */
const PDAL_LAZ = 'minor_version=4 dataformat_id=7 scale_x=0.0001 scale_y=0.0001 scale_z=0.0001'.split(' ');
const pdalToLaz: Contender[] = noPdal
  ? []
  : [
      {
        label: 'PDAL',
        words: ['pdal', 'translate', '{in}', 'out.laz', ...PDAL_LAZ.map((word) => `--writers.las.${word}`)],
      },
    ];
const lazJobs = (ours: Contender): BenchJob[] =>
  pdal.length === 0 && lacks('laszip') ? [] : [{ id: 'decode-laz', input: 'station.laz', ours, peers: pdal }];
const plyPeers = [...cloudCompare, npmPeer("three's PLYLoader", 'three')];
const decode = scanfold('info {in} --stats');

const exportJob = (id: string, words = id): BenchJob => ({
  id,
  input: 'station.e57',
  ours: exporting(words),
  scales: true,
});

export const JOBS: BenchJob[] = [
  { id: 'decode-e57', input: 'station.e57', ours: decode, peers: [npmPeer('web-e57, to text', 'web-e57')] },
  { id: 'decode-ptx', input: 'station.ptx', ours: decode, peers: cloudCompare },
  { id: 'decode-pts', input: 'station.pts', ours: decode, peers: cloudCompare },
  { id: 'decode-ascii-ply', input: 'ascii.ply', ours: decode, peers: plyPeers },
  { id: 'decode-binary-ply', input: 'binary.ply', ours: decode, peers: plyPeers },
  { id: 'decode-las', input: 'station.las', ours: decode, peers: pdal },
  ...lazJobs(decode),
  exportJob('png', 'panorama'),
  exportJob('jpg', 'panorama --format jpg'),
  exportJob('tif', 'panorama --format tif --attribute range'),
  exportJob('exr', 'panorama --format exr --attribute color,range'),
  exportJob('equirectangular', 'panorama --projection equirectangular --width 8192'),
  exportJob('stack'),
  { ...exportJob('stack-to-e57', 'e57'), fromStack: true },
  exportJob('e57'),
  exportJob('e57-filtered', 'e57 --remove-stray --remove-mixed'),
  {
    id: 'regrid',
    input: 'cloud.e57',
    large: 'tenfold-cloud.e57',
    ours: exporting('e57 --regrid'),
    peers: [{ ...exporting('e57'), label: 'Scanfold, without --regrid' }],
  },
  { id: 'cloud-stray', input: 'cloud.e57', large: 'tenfold-cloud.e57', ours: exporting('e57 --remove-stray') },
  { id: 'site-thinned', input: 'site.e57', ours: exporting('las --merge --spacing 0.005') },
  { id: 'site-passers-by', input: 'site.e57', ours: exporting('las --merge --remove-moving --spacing 0.02') },
  exportJob('ptx'),
  exportJob('ply'),
  exportJob('ply-big-endian', 'ply --format big-endian'),
  exportJob('ply-ascii', 'ply --format ascii'),
  exportJob('ply-tiles', 'ply --tile-size 5'),
  exportJob('las'),
  { ...exportJob('laz', 'las --format laz'), peers: pdalToLaz },
  exportJob('mesh'),
  exportJob('mesh-obj', 'mesh --format obj'),
  exportJob('mesh-glb', 'mesh --format glb'),
  exportJob('mesh-simplified', 'mesh --tolerance 5'),
  exportJob('plan', 'plan --format pdf'),
  exportJob('ortho', 'ortho --format tif'),
  exportJob('tour'),
  exportJob('colmap'),
  { id: 'small-stations-png', input: 'small-stations.e57', ours: exporting('panorama') },
];
