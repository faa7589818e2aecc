// The names of a stack's files, and which fields each image holds.
import { realpathSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { ScanfoldError } from '../../base/errors.ts';
import { fileRef, type FileRef } from '../../base/io/source.ts';
import { StemPool } from '../../base/names.ts';
import { cellFields } from '../../scan/cells.ts';
import { fieldsWithRoles, isFloat, type Field } from '../../scan/field.ts';

export const COLOR_FILE = 'color.png';
export const MASK_FILE = 'mask.png';
export const ORDER_FILE = 'order.tif';
export const ORIGINAL_FOLDER = 'original';
/** A copy of a mask that is not all white. It keeps white paint on an empty cell from making up a record. */
export const ORIGINAL_MASK_FILE = `${ORIGINAL_FOLDER}/${MASK_FILE}`;
export const COLOR_ROLES = ['red', 'green', 'blue'] as const;

/** A field, and where its values are. Row and column have no image: they follow from a pixel's position. */
export type PlacedField = Field & { image?: string; channel?: number };

/** An image of a layer, with the field in each of its channels. */
export interface ImageContent {
  file: string;
  fields: Field[];
}

export const isPlainInteger = (field: Field): boolean => !isFloat(field.storage) && field.scale === undefined;

export const isColor = ({ role }: Field): boolean => COLOR_ROLES.some((color) => color === role);

export const isFlag = ({ role }: Field): boolean => /invalid$/i.test(role ?? '');

export function withoutPlace(placed: PlacedField): Field {
  const field = { ...placed };
  delete field.image;
  delete field.channel;
  return field;
}

/** Starts the names of fields of our own making. No file name, XML name or PLY property holds it. */
export const INTERNAL = '\0';

/** Each record's number in its scan. */
export const ORDER_FIELD: Field = { name: `${INTERNAL}order`, storage: 'uint32' };

export function placeFields(fields: readonly Field[]): PlacedField[] {
  const colors = fieldsWithRoles(fields, COLOR_ROLES) ?? [];
  const fitsPng = ['uint8', 'uint16'].some((storage) => colors.every((field) => field.storage === storage));
  const indices = cellFields(fields);
  const stems = new StemPool();
  for (const reserved of ['color', 'mask', 'order']) stems.claim(reserved);
  const ofRole = new Map(fields.flatMap((field) => (field.role ? [[field, stems.claim(field.role)]] : [])));
  return fields.map((field) => {
    if (fitsPng && colors.includes(field)) return { ...field, image: COLOR_FILE, channel: colors.indexOf(field) };
    if (indices.includes(field) && isPlainInteger(field)) return field;
    return { ...field, image: `${ofRole.get(field) ?? stems.claim(field.name)}.tif` };
  });
}

/** The images of a layer, its masks aside. In a packed layer positions mean nothing, so row and column have images. */
export function imagesOf(fields: readonly PlacedField[], ordered: boolean, packed: boolean): ImageContent[] {
  const images = new Map<string, Field[]>();
  for (const field of fields) {
    const file = field.image ?? (packed ? `${field.role}.tif` : null);
    if (file === null) continue;
    const channels = images.get(file) ?? [];
    channels[field.channel ?? 0] = withoutPlace(field);
    images.set(file, channels);
  }
  if (!ordered) images.set(ORDER_FILE, [ORDER_FIELD]);
  return [...images].map(([file, channels]) => ({ file, fields: channels }));
}

/** Folders and a name joined by `/`, none of which can lead upwards or to another drive on any system. */
export const isSafePath = (path: string): boolean =>
  path.split('/').every((step) => /^[^\\:\p{Cc}]+$/u.test(step) && !/^[. ]+$/.test(step));

/** How messages name a file of the stack in `folder`. */
export const nameWithin = (folder: string, { path }: FileRef): string => relative(folder, path).replaceAll(sep, '/');

/** The system's own way fails on some virtual drives of Windows. Node's follows the links one by one. */
function realPaths(paths: string[]): string[] {
  try {
    return paths.map((path) => realpathSync.native(path));
  } catch {
    return paths.map((path) => realpathSync(path));
  }
}

/** A file of the stack in `folder`. A link may not lead out of it either. */
export function fileWithin(folder: string, ...names: string[]): FileRef {
  const file = fileRef(join(folder, ...names));
  const [from, to] = realPaths([folder, file.path]);
  const way = relative(from, to);
  if (way.split(sep)[0] !== '..' && !isAbsolute(way)) return file;
  throw new ScanfoldError('unsupported', 'it is a link to a file outside the stack', { file: file.path });
}
