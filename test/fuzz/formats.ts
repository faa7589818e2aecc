// Mutations for each kind of file. They repair checksums, so that a fault reaches the parser behind them.
import { crc32, deflateSync, inflateSync } from 'node:zlib';
import { PAYLOAD_BYTES, toLogical, uint64At } from '../../core/formats/e57/layout.ts';
import { ROLE_NAMES } from '../../core/scan/field.ts';
import { paginate } from '../formats/e57/raw.ts';
import { las } from './las.ts';
import {
  anyOf,
  changeNumber,
  changePiece,
  changeWord,
  NAMES,
  NUMBERS,
  overwrite,
  repeated,
  replacing,
  resize,
  type Mutation,
} from './mutations.ts';

const words = (text: string) => text.split(' ');

const E57_TYPES = words('Integer ScaledInteger Float String Blob Structure Vector CompressedVector');
const xml = repeated(
  anyOf(
    changeNumber,
    changeNumber,
    changeNumber,
    replacing(/(?<=type=")\w+/g, (_, random) => random.pick(E57_TYPES)),
    replacing(/<([\w:]+) [^<>]*(\/>|>[^<>]*<\/\1>)/g, (match, random) =>
      match.replace(
        /(?<=<\/?)[\w:]+/g,
        random.pick([...Object.values(ROLE_NAMES), ...words('name guid pose points prototype __proto__')]),
      ),
    ),
    changePiece(/ \w+="[^"]*"/g, [
      ' scale="0"',
      ' offset="1e308"',
      ' minimum="5"',
      ' precision="single"',
      ' xmlns:__proto__="a"',
    ]),
    changePiece(/<([\w:]+) [^<>]*(\/>|>[^]*?<\/\1>)/g, [
      '<!DOCTYPE a>',
      '&a;',
      '&#0;',
      '<a type="Structure"/>',
      '<![CDATA[',
    ]),
    changePiece(/<([\w:]+) [^<>]*(\/>|>[^<>]*<\/\1>)/g, ['<a type="Float"/>', '<a type="String"/>']),
    anyOf(changeWord(E57_TYPES), overwrite, resize),
  ),
);

const e57: Mutation = (bytes, random) => {
  if (random.chance(0.03)) return anyOf(overwrite, resize)(bytes, random);
  const pages = Array.from({ length: bytes.length >> 10 }, (_, page) =>
    bytes.subarray(1024 * page, 1024 * page + PAYLOAD_BYTES),
  );
  const payload = Buffer.concat(pages);
  const xmlStart = toLogical(uint64At(payload, 24));
  const [binary, text] = [payload.subarray(0, xmlStart), payload.subarray(xmlStart, xmlStart + uint64At(payload, 32))];
  const inXml = random.chance(0.65);
  const changed = Buffer.concat([binary, inXml ? xml(text, random) : text]);
  changed.writeBigUInt64LE(BigInt(1024 * Math.ceil(changed.length / PAYLOAD_BYTES)), 16);
  changed.writeBigUInt64LE(BigInt(changed.length - xmlStart), 32);
  if (!inXml || random.chance(0.1)) repeated(overwrite)(changed.subarray(0, xmlStart), random).copy(changed);
  return paginate(changed);
};

const separator = replacing(/[ \n]/g, (_, random) =>
  random.pick(['', '\t', '\r', '\r\n', '\n\n', '\n', ' ', ',', ' 1 ', '\0', '\x1a']),
);

/** Now and then in the encodings that editors save. */
const asText =
  (mutation: Mutation): Mutation =>
  (bytes, random) => {
    const changed = mutation(bytes, random);
    if (random.chance(0.95)) return changed;
    const wide = Buffer.from(random.pick(['\ufeff', '']) + changed.toString('latin1'), 'utf16le');
    return anyOf((same) => same, overwrite, resize)(random.chance(0.5) ? wide : wide.swap16(), random);
  };

const LINE = /[^\n]*\n/g;
const ptx = asText(
  repeated(
    anyOf(changeNumber, changeNumber, separator, changePiece(LINE, ['\n', '0 0 0 0.5\n', '1\n1\n']), overwrite, resize),
  ),
);

const PLY_WORDS = words(
  'char uchar short ushort int uint float double bool list ascii binary_little_endian binary_big_endian vertex face edge ' +
    'tristrips range_grid camera vertex_indices texcoord texnumber color x y z red nx u v row column f_dc_0 viewportx',
);
const PLY_LINES = [
  'element face 1\nproperty list uchar int vertex_indices\n',
  'element tristrips 1\nproperty list int int vertex_indices\n',
  'element empty 4000000000\n',
  'property list uint double x\n',
  'property list uchar float texcoord\n',
  'comment TextureFile missing.png\n',
  'comment UTM x y zone north 1 2 3 True\n',
  'obj_info num_cols 3\nobj_info num_rows 2\n',
  'end_header\n',
];
const ply = asText(
  repeated(
    anyOf(
      changeNumber,
      changeNumber,
      changeWord(PLY_WORDS),
      separator,
      changePiece(LINE, PLY_LINES),
      overwrite,
      overwrite,
      resize,
    ),
  ),
);

const CELLS = ['"', '""', '"a,b"', ';', ',', '\t', ',,', '#', '//', 'n/a', '1,234.5', '1.234,5', 'Total'];
const text = asText(
  repeated(
    anyOf(
      changeNumber,
      separator,
      changePiece(/[^\s,;]+/g, CELLS),
      changeWord(words('x y z row column r g b nx time')),
      changePiece(LINE, ['\n', '3\n', '1 2\n', '1 2 3\n', '1 2 3 4 5 6\n', 'x y z\n', `${'1 '.repeat(300)}\n`]),
      overwrite,
      resize,
    ),
  ),
);

const WKT_WORDS = words('PROJCS GEOGCS VERT_CS COMPD_CS PROJCRS UNIT LENGTHUNIT AXIS PARAMETER CS ID ellipsoidal foot');
const wkt = repeated(
  anyOf(
    changeNumber,
    changeWord(WKT_WORDS),
    changePiece(/[[\],"]/g, ['(', ')', 'A['.repeat(40)]),
    changePiece(/\w+\[[^[\]]*\],?/g, ['UNIT[],']),
    overwrite,
    resize,
  ),
);

const PCD_WORDS = words('x y z rgb rgba _ F U I WIDTH HEIGHT POINTS COUNT ascii binary binary_compressed');
/** PCL's files end in pages of zeros, where no change would bite. */
const pcd: Mutation = (bytes, random) =>
  asText(
    repeated(anyOf(changeNumber, changeWord(PCD_WORDS), changePiece(LINE, ['\n', 'COUNT 0 0 0\n']), overwrite, resize)),
  )(bytes.subarray(0, bytes.findLastIndex(Boolean) + 16), random);

const png: Mutation = (bytes, random) => {
  if (random.chance(0.1)) return anyOf(overwrite, resize)(bytes, random);
  const chunks: { type: string; data: Buffer }[] = [];
  for (let at = 8; at < bytes.length; at += 12 + bytes.readUInt32BE(at)) {
    chunks.push({
      type: bytes.toString('latin1', at + 4, at + 8),
      data: bytes.subarray(at + 8, at + 8 + bytes.readUInt32BE(at)),
    });
  }
  const pixels = inflateSync(Buffer.concat(chunks.filter(({ type }) => type === 'IDAT').map(({ data }) => data)));
  const change = repeated(anyOf(overwrite, overwrite, resize));
  const header = Buffer.from(chunks[0].data);
  if (random.chance(0.4)) header[random.pick([8, 9, 12])] = random.pick([0, 1, 2, 3, 4, 6, 8, 16]);
  const data = deflateSync(random.chance(0.6) ? change(pixels, random) : pixels);
  const extra = { type: random.pick(words('PLTE tRNS IDAT IHDR tEXt')), data: pixels.subarray(0, random.below(30)) };
  const rebuilt = [
    { type: 'IHDR', data: header },
    ...(random.chance(0.3) ? [extra] : []),
    { type: 'IDAT', data },
    chunks.at(-1)!,
  ];
  // A palette must stay, or its image would not get past the header.
  rebuilt.splice(1, 0, ...chunks.filter(({ type }) => type === 'PLTE'));
  const victim = random.pick(rebuilt);
  if (random.chance(0.3)) victim.data = change(victim.data, random);
  const framed = rebuilt.map(({ type, data }) => {
    const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data], data.length + 12);
    chunk.writeUInt32BE(data.length, 0);
    chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
    return chunk;
  });
  return Buffer.concat([bytes.subarray(0, 8), ...framed]);
};

/** The tags that describe a TIFF's pixels, and values that mean something in them. */
const TIFF_TAGS = [256, 257, 258, 259, 262, 266, 273, 274, 277, 278, 279, 284, 317, 320, 322, 323, 324, 325, 338, 339];
const TIFF_VALUES = [0, 1, 2, 3, 4, 5, 8, 16, 32, 64, 32773, 32946, 65535, 2 ** 31];

const tiffEntry: Mutation = (bytes, random) => {
  const copy = Buffer.from(bytes);
  const directory = copy.length < 8 ? 0 : copy.readUInt32LE(4);
  const entry = directory + 2 + 12 * random.below(copy[directory] ?? 0);
  if (entry + 12 > copy.length) return copy;
  if (random.chance(0.3)) copy.writeUInt16LE(random.pick(TIFF_TAGS), entry);
  if (random.chance(0.15)) copy.writeUInt16LE(random.below(19), entry + 2);
  if (random.chance(0.8)) copy.writeUInt32LE(random.pick(TIFF_VALUES), entry + random.pick([4, 8, 8, 8]));
  return copy;
};

/** Replaces, drops or repeats one value anywhere in a JSON document. */
const jsonValue: Mutation = (bytes, random) => {
  const root = JSON.parse(bytes.toString());
  const places: [parent: Record<string, unknown>, key: string][] = [];
  const visit = (parent: unknown) => {
    if (typeof parent !== 'object' || parent === null) return;
    for (const [key, value] of Object.entries(parent)) {
      places.push([parent as Record<string, unknown>, key]);
      visit(value);
    }
  };
  visit(root);
  const [parent, key] = random.pick(places);
  const old = parent[key];
  const alike = places.flatMap(([other, name]) => (name === key ? [other[name]] : []));
  const near =
    typeof old === 'number'
      ? [old + 1, old - 1, random.pick(NUMBERS), random.pick(NUMBERS)]
      : typeof old === 'boolean'
        ? [!old]
        : Array.isArray(old)
          ? [old.slice(1), [...old, ...old], old.toReversed()]
          : [random.pick(NAMES), '../outside.png'];
  parent[key] = structuredClone(
    random.pick(random.pick<unknown[]>([near, near, alike, [undefined, null, {}, [], '1', 1]])),
  );
  return Buffer.from(JSON.stringify(root));
};

const json: Mutation = (bytes, random) =>
  (random.chance(0.9) ? repeated(jsonValue) : asText(anyOf(changeNumber, overwrite, resize)))(bytes, random);
const tif = repeated(anyOf(tiffEntry, tiffEntry, overwrite, overwrite, resize));

const BY_EXTENSION: Record<string, Mutation> = {
  e57,
  ptx,
  ply,
  png,
  tif,
  json,
  las,
  laz: las,
  pcd,
  pts: text,
  xyz: text,
  csv: text,
  control: text,
  wkt,
};

export const mutationFor = (name: string) => BY_EXTENSION[name.slice(name.lastIndexOf('.') + 1)] ?? resize;
