import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Job } from '../../base/jobs/job.ts';
import { PHOTO_ATTRIBUTE } from '../../scan/attributes/pure/attributes.ts';
import { bytesOf } from '../../scan/field.ts';
import { stringAt } from '../../scan/metadata.ts';
import type { Vector } from '../../scan/pose.ts';
import { PHOTO_COLOR_FIELDS } from '../../operations/photo-color/colorize.ts';
import type { Exporter } from '../common/exporter.ts';
import type { Picture } from '../pictures/picture.ts';
import { writeViewable, type ViewableFormat } from '../pictures/viewable.ts';
import { LEAST_WIDTH, mapSurrounds, type Widths } from '../surround/surround.ts';
import { Cloud } from './cloud.ts';
import { FACES, type FaceSource } from './cube.ts';
import { writeModel, type Cube } from './model.ts';

/** Trainers of splats scale larger images down to this. */
const USUAL_FACE = 1600;
const FACES_AROUND = 4;
const QUALITY = 95;

/** COLMAP ends a name at its first space, and trainers at its first dot. */
const stemOf = (index: number, name: string): string =>
  [String(index + 1).padStart(3, '0'), ...(name.slice(0, 60).match(/[a-z\d]+/gi) ?? [])].join('_');

function writeFace(path: string, input: FaceSource, as: ViewableFormat, job: Job): Promise<void> {
  const picture: Picture = {
    width: input.size,
    height: input.size,
    pixelAspect: 1,
    attribute: PHOTO_ATTRIBUTE,
    origin: { fields: PHOTO_COLOR_FIELDS },
    values: { task: 'colmap.faceValues', input },
  };
  return writeViewable(path, { picture, colorScale: { range: [0, 255], colormap: 'grey' } }, as, job);
}

/** Writes `STEM.colmap`: six images a station, a text model in sparse/0, and offset.json. */
export const exportColmap: Exporter = async (scans, target, { format, faceSize, maxPoints }, job) => {
  const root = join(target.folder, `${target.stem}.colmap`);
  const [imageFolder, modelFolder] = [join(root, 'images'), join(root, 'sparse', '0')];
  for (const folder of [imageFolder, modelFolder]) await mkdir(folder, { recursive: true });
  const as: ViewableFormat = format === 'png' ? { format } : { format: 'jpg', quality: QUALITY };
  const widths: Widths = [faceSize ? FACES_AROUND * faceSize : LEAST_WIDTH, FACES_AROUND * (faceSize ?? USUAL_FACE)];
  const cloud = new Cloud(maxPoints);

  const cubes = await mapSurrounds(
    scans,
    widths,
    job.phase('Projecting', 0, 0.95),
    async (surround, own): Promise<Cube> => {
      const { index, scan, position, toStored, look, painted } = surround;
      const { name } = scan.header;
      const size = Math.round(painted.width / FACES_AROUND);
      const images = FACES.map((face) => `${stemOf(index, name)}_${face.name}.${as.format}`);
      for (const [face, image] of images.entries()) {
        const phase = own.phase('Writing', 0, 0.5).phase('Writing', face / FACES.length, (face + 1) / FACES.length);
        await writeFace(join(imageFolder, image), { painted, toStored, face, size }, as, phase);
      }
      await cloud.addStation(surround, own.phase('Thinning', 0.5, 1));
      const depthPath = job.scratchPath('depth');
      await writeFile(depthPath, bytesOf(look.depth.codes));
      return { index, name, position, toStored, size, images, depthPath };
    },
  );

  const middle = (axis: number): number => cubes.reduce((sum, { position }) => sum + position[axis], 0) / cubes.length;
  const offset = [0, 1, 2].map((axis) => Math.round(middle(axis))) as Vector;
  await writeModel(modelFolder, cubes, cloud, offset, job.phase('Writing', 0.95, 1));
  const record = {
    offset,
    unit: 'metre',
    crs: scans.map(({ header }) => stringAt(header.fileMetadata, 'coordinateMetadata')).find(Boolean) ?? null,
    stations: cubes.map(({ name, position, images }) => ({ name, position, images })),
  };
  await writeFile(join(root, 'offset.json'), `${JSON.stringify(record, null, 2)}\n`);
};
