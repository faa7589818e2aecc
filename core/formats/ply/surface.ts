import type { TaskContext } from '../../base/jobs/task.ts';
import { colorRangeOf, toLevels } from '../../scan/attributes/pure/color.ts';
import type { Surface, SurfaceTexture } from '../../scan/surface.ts';
import { spanRefs, type PlyFile, type SpanRef } from './codec/body.ts';
import { arrayIn, columnIn, joinColumns, listIn } from './codec/columns.ts';
import type { Columns, PlyArray, PlyElement, PlyList, PlyType } from './codec/model.ts';
import { indexBodyHere, readSpan } from './codec/read.ts';
import { colorNames, findList, findScalars, linksOf, positionNames, vertexElement, type Links } from './conventions.ts';
import { checkLinks } from './links.ts';
import { cutPolygon } from './polygons.ts';
import { cutStrips } from './strips.ts';

export interface SurfaceInput {
  file: PlyFile;
  textures: SurfaceTexture[];
}

/** Rows that link vertices, cut into triangles or lines. */
interface Cut {
  element: PlyElement;
  columns: Columns;
  list: PlyList;
  /** The row that each triangle or line comes from. */
  rows: Uint32Array;
  /** For each of their corners, its place in `list.values`. */
  places: Uint32Array;
}

const VERTEX_UV = ['s t', 'u v', 'texture_u texture_v', 'texture_s texture_t'];
/** What faces get whose neighbours have colours. */
const WHITE = 255;

function readWhole(element: PlyElement, refs: SpanRef[], context: TaskContext, names?: string[]): Columns {
  const pieces = refs.map((ref) => {
    context.throwIfCancelled();
    return readSpan(ref, context, names);
  });
  const properties = element.properties.filter(({ name }) => names?.includes(name) ?? true);
  return new Map(
    properties.map((each) => [
      each.name,
      joinColumns(
        each,
        pieces.map((piece) => columnIn(piece, each.name)),
      ),
    ]),
  );
}

function linkList({ names, element }: Links, columns: Columns): PlyList {
  if (names.length === 1) return listIn(columns, names[0]);
  const ends = names.map((name) => arrayIn(columns, name));
  return {
    values: new Uint32Array(2 * element.count).map((_, at) => ends[at % 2][at >>> 1]),
    offsets: new Uint32Array(element.count + 1).map((_, row) => 2 * row),
  };
}

function cut(links: Links, columns: Columns, axes: () => PlyArray[], context: TaskContext): Cut {
  const { kind, element } = links;
  const list = linkList(links, columns);
  const { values, offsets } = list;
  const corners = kind === 'edge' ? 2 : 3;
  let most = 0;
  for (let row = 0; row < element.count; row++) most += Math.max(0, offsets[row + 1] - offsets[row] - corners + 1);
  const rows = new Uint32Array(most);
  const places = new Uint32Array(corners * most);
  let count = 0;
  let row = 0;
  const emit = (a: number, b: number, c: number): void => {
    places[corners * count] = offsets[row] + a;
    places[corners * count + 1] = offsets[row] + b;
    if (corners === 3) places[corners * count + 2] = offsets[row] + c;
    rows[count++] = row;
  };
  for (; row < element.count; row++) {
    const length = offsets[row + 1] - offsets[row];
    if (length > 4 || row % 65536 === 0) context.throwIfCancelled();
    if (kind === 'edge') for (let at = 1; at < length; at++) emit(at - 1, at, 0);
    else if (kind === 'strip') cutStrips(values.subarray(offsets[row], offsets[row + 1]), emit);
    else if (length > 3) cutPolygon(values.subarray(offsets[row], offsets[row + 1]), axes(), emit);
    else if (length === 3) emit(0, 1, 2);
  }
  return { element, columns, list, rows: rows.subarray(0, count), places: places.subarray(0, corners * count) };
}

const verticesOf = ({ list, places }: Cut): Uint32Array => places.map((place) => list.values[place]);

/** Colours of any type and scale, from 0 to 255. */
function levels(channels: PlyArray[], storage: PlyType): Uint8Array[] {
  let brightest = 0;
  for (const channel of channels) for (const value of channel) if (value > brightest) brightest = value;
  const fields = (['red', 'green', 'blue'] as const).map((role) => ({ name: role, role, storage }));
  return channels.map((channel) => toLevels(channel, colorRangeOf({ fields }, brightest)));
}

/** The colour of its row for each triangle or line, `repeats` times over. */
function rowColors({ element, columns, rows }: Cut, repeats: number): Uint8Array | null {
  const names = colorNames(element);
  const type = element.properties.find(({ name }) => name === names?.[0])?.type;
  if (!names || !type) return null;
  const channels = levels(
    names.map((name) => arrayIn(columns, name)),
    type,
  );
  const size = 3 * repeats;
  return new Uint8Array(size * rows.length).map((_, at) => channels[at % 3][rows[Math.floor(at / size)]]);
}

/** Copies `size` values for each corner from a list with at least that many a corner. False if no row has them. */
function fillCorners({ list, rows, places }: Cut, wedges: PlyList, sizes: number[], into: PlyArray): boolean {
  const [size] = sizes;
  let any = false;
  for (let corner = 0; corner < places.length; corner++) {
    const row = rows[Math.floor(corner / 3)];
    const each = (wedges.offsets[row + 1] - wedges.offsets[row]) / (list.offsets[row + 1] - list.offsets[row]);
    if (!sizes.includes(each)) continue;
    const from = wedges.offsets[row] + each * (places[corner] - list.offsets[row]);
    for (let i = 0; i < size; i++) into[size * corner + i] = wedges.values[from + i];
    any = true;
  }
  return any;
}

function cornerColors(faces: Cut): Uint8Array | null {
  const ofRows = rowColors(faces, 3);
  const property = findList(faces.element, 'color');
  if (!property) return ofRows;
  const { values, offsets } = listIn(faces.columns, property.name);
  const colors = ofRows ?? new Uint8Array(3 * faces.places.length).fill(WHITE);
  return fillCorners(faces, { values: levels([values], property.type)[0], offsets }, [3, 4], colors) ? colors : ofRows;
}

function cornerUv(faces: Cut, ofVertices: () => PlyArray[] | undefined): Float32Array | null {
  const property = findList(faces.element, 'texcoord');
  const wedges = property && new Float32Array(2 * faces.places.length);
  if (wedges && fillCorners(faces, listIn(faces.columns, property.name), [2], wedges)) return wedges;
  const uv = ofVertices();
  if (!uv) return null;
  return new Float32Array(2 * faces.places.length).map(
    (_, at) => uv[at % 2][faces.list.values[faces.places[at >>> 1]]],
  );
}

function textureNumbers({ element, columns, rows }: Cut, textures: number): Int32Array | null {
  const [name] = findScalars(element, 'texnumber') ?? [];
  if (!name) return null;
  const numbers = arrayIn(columns, name);
  return Int32Array.from(rows, (row) => (numbers[row] >= 0 && numbers[row] < textures ? numbers[row] : -1));
}

/** Joins what polygons and strips each have, or null if neither has it. */
function joined<T extends PlyArray>(
  cuts: Cut[],
  part: (cut: Cut) => T | null,
  blank: (triangles: number) => T,
): T | null {
  const parts = cuts.map(part);
  if (parts.length === 1 || parts.every((each) => each === null)) return parts[0] ?? null;
  const whole = blank(cuts.reduce((sum, { rows }) => sum + rows.length, 0));
  if (parts[0]) whole.set(parts[0]);
  if (parts[1]) whole.set(parts[1], whole.length - parts[1].length);
  return whole;
}

export function readSurface({ file, textures }: SurfaceInput, context: TaskContext): Surface {
  const { sections } = indexBodyHere(file, context);
  const elements = sections.map(({ element }) => element);
  const refsOf = (element: PlyElement): SpanRef[] => spanRefs(file, sections[elements.indexOf(element)]);
  const vertex = vertexElement({ elements });
  const ofVertices = (names: string[]): PlyArray[] => {
    const columns = vertex && readWhole(vertex, refsOf(vertex), context, names);
    return columns ? names.map((name) => arrayIn(columns, name)) : [];
  };
  let axes: PlyArray[] | undefined;
  const cutsOf = (...kinds: Links['kind'][]): Cut[] =>
    linksOf({ elements })
      .filter(({ kind, element }) => kinds.includes(kind) && element.count > 0)
      .map((links) => {
        const refs = refsOf(links.element);
        const columns = readWhole(links.element, refs, context);
        checkLinks(links, columns, vertex?.count ?? 0, refs[0]);
        return cut(links, columns, () => (axes ??= ofVertices(vertex ? positionNames(vertex) : [])), context);
      });
  const faces = cutsOf('face', 'strip');
  const [lines] = cutsOf('edge');
  const uvNames = vertex && findScalars(vertex, ...VERTEX_UV);
  return {
    triangles: joined(faces, verticesOf, (count) => new Uint32Array(3 * count)) ?? new Uint32Array(),
    edges: lines ? verticesOf(lines) : new Uint32Array(),
    uv: joined(
      faces,
      (each) => cornerUv(each, () => uvNames && ofVertices(uvNames)),
      (count) => new Float32Array(6 * count),
    ),
    textureNumbers: joined(
      faces,
      (each) => textureNumbers(each, textures.length),
      (count) => new Int32Array(count),
    ),
    colors: joined(faces, cornerColors, (count) => new Uint8Array(9 * count).fill(WHITE)),
    edgeColors: lines ? rowColors(lines, 1) : null,
    textures,
  };
}
