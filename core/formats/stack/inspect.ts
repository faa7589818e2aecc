// What opening a stack learns from stack.json and from the headers of its images.
import { basename, dirname, parse } from 'node:path';
import { locate, ScanfoldError } from '../../base/errors.ts';
import { withSource, type FileRef, type SourceRef } from '../../base/io/source.ts';
import type { Field } from '../../scan/field.ts';
import type { BlobRef } from '../../scan/metadata.ts';
import { imageSize } from '../../scan/raster/layout.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { withScannerAt } from '../../scan/with-pose.ts';
import { readImageInfo, type ImageInfo } from '../images/image-info.ts';
import { Neighbours } from './beside.ts';
import { withBlobs } from './blobs.ts';
import { manifestChecksum, stampOf } from './checksums.ts';
import { AS_STORED } from './convert.ts';
import {
  fileWithin,
  imagesOf,
  MASK_FILE,
  ORIGINAL_FOLDER,
  ORIGINAL_MASK_FILE,
  withoutPlace,
  type ImageContent,
} from './files.ts';
import { readManifest } from './manifest.ts';
import { isKeptWhole, sampledPart, sampleStep } from './originals.ts';
import type { Manifest, StoredLayer } from './schema.ts';
import type { Stack, StackImage, StackLayer } from './stack.ts';
import type { Size } from './tiling.ts';

function imageIn(
  file: FileRef,
  { width, height }: Size,
  fields: Field[],
  checksums?: StoredLayer['images'][0],
): StackImage {
  return withSource(file, (source) => {
    const info: ImageInfo = readImageInfo(source);
    if (info.width !== width || info.height !== height) {
      const sizes = `it is ${info.width} x ${info.height} pixels, but the stack is ${width} x ${height}`;
      throw new ScanfoldError('unsupported', `${sizes}; a resized image cannot be used`);
    }
    const asDeclared = info.storage === (fields[0]?.storage ?? 'uint8') && info.channels === (fields.length || 1);
    const untouched = asDeclared && checksums?.bytes === source.size && checksums.stamp === stampOf(source, info);
    return { file, info, fields, untouched, checksum: checksums?.checksum ?? null, reading: AS_STORED, edited: false };
  });
}

/** The result, or else why a file cannot be used. */
function attempt<T>(read: () => T): T | string {
  try {
    return read();
  } catch (thrown) {
    const error = locate(thrown);
    if (!(error instanceof ScanfoldError)) throw error;
    return error.reason;
  }
}

/** A stack needs no originals, so one that is missing or was changed itself is passed over. */
function originalOf(
  folder: string,
  layer: StoredLayer,
  { file, fields }: ImageContent,
  size: Size,
): StackImage | undefined {
  const checksums = layer.images.find((written) => written.file === file);
  const whole = isKeptWhole(size, fields);
  const kept = whole ? size : sampledPart(size, sampleStep(size));
  const image = attempt(() =>
    imageIn(fileWithin(folder, layer.folder, ORIGINAL_FOLDER, file), kept, fields, checksums),
  );
  if (typeof image === 'string' || !checksums) return undefined;
  return (whole ? image.untouched : image.info.storage === fields[0].storage) ? image : undefined;
}

/** With the names of the images in its folder that stack.json does not know. */
function inspectLayer(
  folder: string,
  manifest: Manifest,
  layer: StoredLayer,
  warnings: string[],
): [StackLayer, string[]] {
  const size = layer.packed ?? imageSize(manifest);
  const written = new Map(layer.images.map((checksums) => [checksums.file, checksums]));
  const contents = imagesOf(manifest.fields, manifest.order !== null, layer.packed !== undefined);
  const neighbours = new Neighbours(folder, layer.folder, [MASK_FILE, ...contents.map(({ file }) => file)], warnings);
  const image = ({ file, fields }: ImageContent): StackImage =>
    imageIn(fileWithin(folder, layer.folder, neighbours.find(file)), size, fields, written.get(file));
  const mask = image({ file: MASK_FILE, fields: [] });
  const needsOriginal = !mask.untouched && written.has(ORIGINAL_MASK_FILE);
  const inspected = {
    ...size,
    packed: layer.packed !== undefined,
    records: layer.records,
    mask,
    originalMask: needsOriginal ? image({ file: ORIGINAL_MASK_FILE, fields: [] }) : null,
    images: contents.map((content) => {
      const found = image(content);
      return found.untouched ? found : { ...found, original: originalOf(folder, layer, content, size) };
    }),
  };
  return [inspected, neighbours.newImages()];
}

function addedImages(folder: string, names: string[], size: Size, warnings: string[]): StackImage[] {
  return names.flatMap((name) => {
    const image = attempt(() => imageIn(fileWithin(folder, name), size, []));
    if (typeof image !== 'string') return image;
    warnings.push(`${name} is ignored: ${image}`);
    return [];
  });
}

export function inspect(source: SourceRef): Stack {
  const warnings: string[] = [];
  const manifest = withSource(source, (file) => readManifest(file, warnings));
  if ('bytes' in source && parse(source.path).dir === '') {
    throw new ScanfoldError('unsupported', 'a stack is a folder, and cannot be read from bytes alone');
  }
  const folder = dirname(source.path);
  const { name, grid, transpose, flipX, flipY, pose, intensityRange, colorRange, utm, namespaces } = manifest;
  const manifestEdited = manifest.checksum !== undefined && manifest.checksum !== manifestChecksum(manifest);
  const otherEdits = manifestEdited ? [basename(source.path)] : [];
  const blobIn = (file: string, bytes: number): BlobRef => {
    const input = fileWithin(folder, file);
    if (input.size !== bytes) otherEdits.push(file);
    return { length: input.size, content: { task: 'scan.fileBytes', input } };
  };
  const metadata = withBlobs(manifest.metadata, blobIn);
  const header: ScanHeader = {
    name,
    records: manifest.layers.reduce((sum, layer) => sum + layer.records, 0),
    fields: manifest.fields.map(withoutPlace),
    grid,
    pose,
    ...(intensityRange && { intensityRange }),
    ...(colorRange && { colorRange }),
    ...(utm && { utm }),
    // The pose may be what was edited, and the one before is not known.
    metadata: manifestEdited ? withScannerAt(metadata, pose) : metadata,
    fileMetadata: withBlobs(manifest.fileMetadata, blobIn),
    namespaces,
    photos: manifest.photos.map((photo) => ({ ...photo, metadata: withBlobs(photo.metadata, blobIn) })),
    warnings,
  };
  const layers = manifest.layers.map((layer) => inspectLayer(folder, manifest, layer, warnings));
  return {
    header,
    source: { format: 'stack', path: folder, index: 0 },
    changed: manifest.changed === true || manifest.checksum === undefined,
    manifestEdited,
    otherEdits,
    layout: { grid, transpose, flipX, flipY },
    order: manifest.order,
    storedRecords: header.records,
    layers: layers.map(([layer]) => layer),
    added: addedImages(folder, layers[0][1], imageSize(manifest), warnings),
  };
}
