import { basename, join } from 'node:path';
import { withSink, writeAt } from '../../base/io/sink.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { describeLeaf, leavesOf, nodeAt, numberAt, type BlobRef, type MetadataNode } from '../../scan/metadata.ts';
import { readBlob } from '../../scan/parts.ts';
import { listPhotos, PHOTO_KINDS, type PhotoImage } from '../../scan/photos/photos.ts';
import { linearOf, quaternionOf, type Pose } from '../../scan/pose.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import type { Exporter } from '../common/exporter.ts';

const FORMAT_VERSION = 1;

/** In the file itself, because it travels without the manual. */
const CONVENTIONS = {
  pose: 'Takes camera (or scanner) coordinates to project coordinates, in metres. The matrix is 4 x 4, row by row, for column vectors.',
  pixels: '(u, v) = (0, 0) is the top-left corner of the image; u runs right and v down.',
  angles: 'In the camera frame, a = atan2(y, x) and e = atan2(z, hypot(x, y)), in radians.',
  spherical: 'u = width / 2 - a / pixelWidth, v = height / 2 - e / pixelHeight',
  pinhole:
    'Looks along -Z with +X right and +Y up. u = principalPointX - (x / z) * focalLength / pixelWidth, v = principalPointY + (y / z) * focalLength / pixelHeight',
  cylindrical: 'u = width / 2 - a / pixelWidth, v = principalPointY - tan(e) * radius / pixelHeight',
};

const INTRINSICS = {
  spherical: ['pixelWidth', 'pixelHeight'],
  pinhole: ['focalLength', 'pixelWidth', 'pixelHeight', 'principalPointX', 'principalPointY'],
  cylindrical: ['radius', 'pixelWidth', 'pixelHeight', 'principalPointY'],
  visual: [],
};

function poseJson(pose: Pose): object {
  const [x, y, z] = pose.translation;
  const rotation = quaternionOf(pose);
  const linear = linearOf(pose);
  return {
    rotation: rotation && { w: rotation[0], x: rotation[1], y: rotation[2], z: rotation[3] },
    translation: { x, y, z },
    matrix: [...pose.translation.map((shift, row) => [...linear.slice(3 * row, 3 * row + 3), shift]), [0, 0, 0, 1]],
  };
}

/** All that the file says of a photo besides its pose and images, by path. */
function metadataJson(metadata: MetadataNode): object {
  const described = ['pose', ...Object.values(PHOTO_KINDS).map(({ element }) => element)];
  const rest = [...leavesOf(metadata)].filter(([path]) => !described.includes(path.split('/')[0]));
  return Object.fromEntries(rest.map(([path, leaf]) => [path, numberAt(leaf) ?? describeLeaf(leaf)]));
}

function imageJson(header: ScanHeader, image: PhotoImage): object {
  const { name, kind, width, height, pose, warnings } = image;
  const { metadata, unattached } = header.photos[image.photo];
  const representation = nodeAt(metadata, PHOTO_KINDS[kind].element);
  return {
    name,
    kind,
    width,
    height,
    attached: !unattached,
    pose: pose && poseJson(pose),
    intrinsics: Object.fromEntries(INTRINSICS[kind].map((key) => [key, numberAt(representation, key) ?? null])),
    metadata: metadataJson(metadata),
    warnings,
  };
}

export async function copyImage({ blob, path }: { blob: BlobRef; path: string }, context: TaskContext): Promise<void> {
  const bytes = await readBlob(blob, context);
  const [kind, firstByte] = path.endsWith('.png') ? ['PNG', 0x89] : ['JPEG', 0xff];
  if (bytes[0] !== firstByte) context.warn(`${basename(path)} is written as it is stored, but is not a ${kind} image`);
  writeAt(path, bytes, null);
}

/** Writes `STEM_N.jpg` or `.png` for each image, `STEM_N_mask.png` where it has a mask, and `STEM.json`. */
export const exportPhotos: Exporter = async ([{ header }], { folder, stem }, _options, job) => {
  const images = listPhotos(header);
  if (images.length === 0) job.warn('the station has no photos');
  header.photos.forEach((_, index) => {
    if (images.length > 0 && !images.some(({ photo }) => photo === index))
      job.warn(`photo ${index + 1} holds no image`);
  });
  const copies: { blob: BlobRef; path: string }[] = [];
  const copy = (blob: BlobRef, name: string): string => {
    copies.push({ blob, path: join(folder, name) });
    return name;
  };
  const photos = images.map((image, at) => {
    const base = `${stem}_${String(at + 1).padStart(String(images.length).length, '0')}`;
    for (const warning of image.warnings) job.warn(`photo "${image.name}": ${warning}`);
    return {
      file: copy(image.image, `${base}.${image.mime === 'image/png' ? 'png' : 'jpg'}`),
      mask: image.mask && copy(image.mask, `${base}_mask.png`),
      ...imageJson(header, image),
    };
  });
  const largest = copies.reduce((most, { blob }) => Math.max(most, blob.length), 1 << 20);
  await job.all('photos.copyImage', copies, 2 * largest);
  const station = { name: header.name, pose: poseJson(header.pose) };
  const json = JSON.stringify({ version: FORMAT_VERSION, station, conventions: CONVENTIONS, photos }, null, 2);
  await withSink(join(folder, `${stem}.json`), (sink) => sink.write(`${json}\n`));
};
