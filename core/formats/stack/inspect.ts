// What opening a stack learns from stack.json and from the headers of its images.
import { readdirSync } from 'node:fs';
import { dirname, parse } from 'node:path';
import { locate, ScanfoldError } from '../../base/errors.ts';
import { withSource, type FileRef, type SourceRef } from '../../base/io/source.ts';
import type { Field } from '../../scan/field.ts';
import type { BlobRef } from '../../scan/metadata.ts';
import { imageSize } from '../../scan/raster/layout.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { readImageInfo, type ImageInfo } from '../images/image-info.ts';
import { withBlobs } from './blobs.ts';
import { manifestChecksum, stampOf } from './checksums.ts';
import { fileWithin, imagesOf, MASK_FILE, ORIGINAL_MASK_FILE, withoutPlace, type ImageContent } from './files.ts';
import { readManifest } from './manifest.ts';
import type { Manifest, StoredLayer } from './schema.ts';
import type { Stack, StackImage, StackLayer } from './stack.ts';
import type { Size } from './tiling.ts';

const IMAGE_EXTENSION = /\.(png|tiff?)$/i;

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
    return { file, info, fields, untouched, checksum: checksums?.checksum ?? null, reading: 'numbers', edited: false };
  });
}

function inspectLayer(folder: string, manifest: Manifest, layer: StoredLayer): StackLayer {
  const size = layer.packed ?? imageSize(manifest);
  const written = new Map(layer.images.map((checksums) => [checksums.file, checksums]));
  const image = ({ file, fields }: ImageContent): StackImage =>
    imageIn(fileWithin(folder, layer.folder, file), size, fields, written.get(file));
  const mask = image({ file: MASK_FILE, fields: [] });
  const needsOriginal = !mask.untouched && written.has(ORIGINAL_MASK_FILE);
  return {
    ...size,
    packed: layer.packed !== undefined,
    records: layer.records,
    mask,
    originalMask: needsOriginal ? image({ file: ORIGINAL_MASK_FILE, fields: [] }) : null,
    images: imagesOf(manifest.fields, manifest.order !== null, layer.packed !== undefined).map(image),
  };
}

/** The images at the top of the folder that stack.json does not know. */
function newImages(folder: string, manifest: Manifest, warnings: string[]): StackImage[] {
  const folded = (name: string): string => parse(name).name.normalize().toLowerCase();
  const known = [MASK_FILE, ...imagesOf(manifest.fields, manifest.order !== null, false).map(({ file }) => file)];
  const taken = new Map(known.map((file) => [folded(file), file]));
  const names = readdirSync(folder).filter((name) => IMAGE_EXTENSION.test(name) && !name.startsWith('.'));
  return names.sort().flatMap((name) => {
    const twin = taken.get(folded(name));
    if (twin?.normalize().toLowerCase() === name.normalize().toLowerCase()) return [];
    try {
      if (twin) throw new ScanfoldError('unsupported', `only a file named ${twin} can take the place of ${twin}`);
      return [imageIn(fileWithin(folder, name), imageSize(manifest), [])];
    } catch (thrown) {
      const error = locate(thrown);
      if (!(error instanceof ScanfoldError)) throw error;
      warnings.push(`${name} is ignored: ${error.reason}`);
      return [];
    }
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
  let changed = manifest.changed === true || manifest.checksum !== manifestChecksum(manifest);
  const blobIn = (file: string, bytes: number): BlobRef => {
    const input = fileWithin(folder, file);
    changed ||= input.size !== bytes;
    return { length: input.size, content: { task: 'scan.fileBytes', input } };
  };
  const header: ScanHeader = {
    name,
    records: manifest.layers.reduce((sum, layer) => sum + layer.records, 0),
    fields: manifest.fields.map(withoutPlace),
    grid,
    pose,
    ...(intensityRange && { intensityRange }),
    ...(colorRange && { colorRange }),
    ...(utm && { utm }),
    metadata: withBlobs(manifest.metadata, blobIn),
    fileMetadata: withBlobs(manifest.fileMetadata, blobIn),
    namespaces,
    photos: manifest.photos.map((photo) => ({ ...photo, metadata: withBlobs(photo.metadata, blobIn) })),
    warnings,
  };
  return {
    header,
    source: { format: 'stack', path: folder, index: 0 },
    changed,
    layout: { grid, transpose, flipX, flipY },
    order: manifest.order,
    storedRecords: header.records,
    layers: manifest.layers.map((layer) => inspectLayer(folder, manifest, layer)),
    added: newImages(folder, manifest, header.warnings),
  };
}
