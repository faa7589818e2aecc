// The parsers that no scan file reaches in full: images as other programs save them, control lists and WKT.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ScanfoldError } from '../../core/base/errors.ts';
import { memoryRef, openSource } from '../../core/base/io/source.ts';
import type { Job } from '../../core/base/jobs/job.ts';
import { epsgSystem, parseCrs } from '../../core/scan/crs/epsg.ts';
import { isCrsText, unitsOfCrs, withUnit, wktText } from '../../core/scan/crs/wkt.ts';
import { newHeader } from '../../core/scan/memory-scan.ts';
import { utmIn } from '../../core/scan/utm.ts';
import { readImageInfo } from '../../core/formats/images/image-info.ts';
import { pngBands } from '../../core/formats/images/png-reader.ts';
import { encodePng } from '../../core/formats/images/png-writer.ts';
import { tiffBands } from '../../core/formats/images/tiff-reader.ts';
import { commonCrs, isGeographic, withDefaultCrs } from '../../core/formats/las/crs.ts';
import { parseSurvey } from '../../core/registration/control-file.ts';
import { lacks } from '../support/tools.ts';

/** A stack compares an image's size with its grid before it decodes any. */
const MAX_PIXELS = 1e6;

const RESAVED = {
  png: ['-interlace PNG', '-depth 8 -colors 13 -type Palette', '-colorspace Gray -depth 2 -interlace PNG'],
  tif: [
    ...['None', 'LZW', 'Zip', 'RLE', 'Zstd'].map((method) => `-compress ${method} -define tiff:rows-per-strip=5`),
    '-compress LZW -define tiff:endian=msb -alpha on',
    '-compress Zip -interlace plane -define tiff:tile-geometry=16x16',
    '-compress LZW -depth 8 -colors 13 -type Palette',
    '-compress RLE -colorspace Gray -depth 1',
    '-compress Zip -colorspace Gray -depth 32 -define quantum:format=floating-point -define tiff:predictor=3',
  ],
};

const WKT_2 =
  'BOUNDCRS[SOURCECRS[COMPOUNDCRS["Site + height",PROJCRS["Site (ft)",BASEGEOGCRS["WGS 84",ANGLEUNIT["degree",0.01745]],' +
  'CONVERSION["UTM zone 32N",PARAMETER["False easting",500000,LENGTHUNIT["metre",1]]],CS[Cartesian,2],' +
  'AXIS["E",east,LENGTHUNIT["foot",0.3048]],AXIS["N",north,LENGTHUNIT["foot",0.3048]],ID["EPSG",1]],' +
  'VERTCRS["The ""old"" height",CS[vertical,1],AXIS["H",up],LENGTHUNIT["US survey foot",0.304800609601219]]]],' +
  'TARGETCRS[GEOGCRS["WGS 84",CS[ellipsoidal,2]]]]';

export function writeOthers(folder: string) {
  const systems = [2229, 4326, 32632, 5703].map((code) => wktText(epsgSystem(code)!));
  const texts = {
    wkt: [...systems, `${systems[0]},${systems[3]}`, WKT_2],
    control: [
      'Site 7\r\n"Point ID",Northing (m),Easting (m),Z,Code\r\nCP 1,5400000.5,512000.125,-3.25,"a, b"\r\n2,20.75,10,4,\r\n',
      'A;512.000,125;5 400 000,5;3,25\nB;1,5;2;3 m\nTotal;3;4;5\n',
      '# total station\n  CP 1   512000.125  5400000.5  -3.25 NAIL\n  102  512010.0  5400020.75  4.0',
    ],
  };
  for (const [extension, all] of Object.entries(texts))
    all.forEach((text, at) => writeFileSync(join(folder, `${at}.${extension}`), text));

  const image = join(folder, 'noise.png');
  const pixels = Uint16Array.from({ length: 3 * 19 * 17 }, (_, at) => (at % 200 < 80 ? 500 : at * at * 37));
  writeFileSync(image, encodePng({ width: 19, height: 17, channels: 3, depth: 16 }, pixels));
  if (lacks('convert', '-version')) return;
  const steps = Object.entries(RESAVED).flatMap(([extension, variants]) =>
    variants.flatMap((options, at) => [
      '(',
      '+clone',
      ...options.split(' '),
      '-write',
      `${at}.${extension}`,
      '+delete',
      ')',
    ]),
  );
  execFileSync('convert', ['-respect-parentheses', image, '-strip', ...steps, 'null:'], { cwd: folder });
}

export const OTHER_READERS = {
  async image(bytes: Buffer) {
    const source = openSource(memoryRef(bytes, 'image'));
    const info = readImageInfo(source);
    if (info.width * info.height > MAX_PIXELS) throw new ScanfoldError('limit', 'no grid has this size');
    let rows = 0;
    for await (const band of info.format === 'png' ? pngBands(source, info) : tiffBands(source, info))
      rows += band.height;
    if (rows !== info.height) throw new Error(`${rows} rows of ${info.height} were read.`);
  },

  async control(bytes: Buffer) {
    const { points } = parseSurvey(bytes);
    if (!points.every(({ name, position }) => name && position.every(Number.isFinite)))
      throw new Error('A point has no name or no place.');
  },

  async wkt(bytes: Buffer, job: Job) {
    const text = bytes.toString();
    utmIn(text);
    const system = parseCrs(text);
    if (system) unitsOfCrs(withUnit(system, 1));
    if (!isCrsText(text)) throw new ScanfoldError('usage', 'it is no coordinate system');
    const header = withDefaultCrs(newHeader({ name: '', records: 0, fields: [] }), text, job);
    isGeographic(header);
    commonCrs([header], job);
  },
};
