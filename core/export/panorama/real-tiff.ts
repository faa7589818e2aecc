import type { Job } from '../../base/jobs/job.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { storedFields } from '../../scan/attributes/values.ts';
import { bytesPerValue, newColumn, type Field, type NumberColumn, type Storage } from '../../scan/field.ts';
import { pointFields } from '../../scan/points.ts';
import { TILE_SIZE } from '../../scan/raster/runs.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import type { GeoTags } from '../../formats/images/geotiff.ts';
import { encodeTiffTile, tiffTiles, writeTiff, type TiffFormat } from '../../formats/images/tiff-writer.ts';
import { readValues, type Picture } from '../pictures/picture.ts';

const TILES_PER_TASK = 8;

/** Whether every stored value of the field has a float32 of its own. */
export function fitsFloat32({ storage, minimum = -Infinity, maximum = Infinity, offset }: Field): boolean {
  if (storage === 'float64' || (offset && Math.abs(offset) > 2 ** 12)) return false;
  return storage === 'float32' || bytesPerValue(storage) <= 2 || Math.max(-Number(minimum), Number(maximum)) <= 2 ** 23;
}

/** Colours stay integers, so that any viewer shows them. All else is a float that is wide enough. */
function storageOf({ attribute, origin: { fields } }: Picture, posed: boolean): Storage {
  const stored = storedFields(attribute, fields);
  if (stored) {
    const [{ storage }] = stored;
    const plain = stored.every((field) => field.storage === storage && field.scale === undefined);
    if (attribute.kind === 'color' && plain && (storage === 'uint8' || storage === 'uint16')) return storage;
    return stored.every(fitsFloat32) ? 'float32' : 'float64';
  }
  if (attribute.kind === 'range' || attribute.kind === 'normal') return 'float32';
  return !posed && pointFields(fields).slice(0, 3).every(fitsFloat32) ? 'float32' : 'float64';
}

function tilePixels(format: TiffFormat, channels: Float64Array[], { width, height }: Rectangle): NumberColumn {
  const step = format.channels;
  const pixels = newColumn(format.storage, format.tileWidth * format.tileHeight * step) as NumberColumn;
  const opaque = 256 ** pixels.BYTES_PER_ELEMENT - 1;
  // Integer arrays cut off what follows the point, and take NaN as 0.
  const rounding = format.alpha ? 0.5 : -0;
  channels.forEach((values, channel) => {
    for (let row = 0, i = 0; row < height; row++) {
      for (let n = 0, at = row * format.tileWidth * step; n < width; n++, i++, at += step) {
        pixels[at + channel] = values[i] + rounding;
        if (format.alpha && !Number.isNaN(values[i])) pixels[at + 3] = opaque;
      }
    }
  });
  return pixels;
}

export async function realTiffTiles(
  { picture, format, tiles }: { picture: Picture; format: TiffFormat; tiles: Rectangle[] },
  context: TaskContext,
): Promise<Uint8Array[]> {
  const encoded: Uint8Array[] = [];
  for (const { x, y, width, height } of tiles) {
    const inside = { x, y, width: Math.min(width, picture.width - x), height: Math.min(height, picture.height - y) };
    encoded.push(encodeTiffTile(format, tilePixels(format, await readValues(picture, inside, context), inside)));
  }
  return encoded;
}

/** Creates a TIFF of real values. `posed` says that coordinates have been moved into the project's frame. */
export function writeRealTiff(path: string, picture: Picture, posed: boolean, job: Job, geo?: GeoTags): Promise<void> {
  const { width, height, pixelAspect, attribute } = picture;
  const storage = storageOf(picture, posed);
  const { field } = attribute;
  if (field?.storage === 'int64' && !(Math.max(-Number(field.minimum), Number(field.maximum)) <= 2 ** 53)) {
    job.warn(`values of ${field.name} beyond 2^53 are rounded; a stack keeps them exactly`);
  }
  const names = attribute.kind === 'normal' ? ['normal x', 'normal y', 'normal z'] : [attribute.id];
  const format: TiffFormat = {
    width,
    height,
    pixelAspect,
    storage,
    geo,
    tileWidth: TILE_SIZE,
    tileHeight: TILE_SIZE,
    unpredicted: storage === 'float64',
    rgb: attribute.channels === 3,
    ...(storage === 'uint8' || storage === 'uint16'
      ? { channels: 4, alpha: true }
      : { channels: attribute.channels, nodata: NaN, descriptions: attribute.kind === 'color' ? [] : names }),
  };
  const tiles = tiffTiles(format);
  const inputs = Array.from({ length: Math.ceil(tiles.length / TILES_PER_TASK) }, (_, n) => ({
    picture,
    format,
    tiles: tiles.slice(n * TILES_PER_TASK, (n + 1) * TILES_PER_TASK),
  }));
  return writeTiff(path, format, job.map('panorama.realTiffTiles', inputs));
}
