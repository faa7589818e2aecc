import { Hono } from 'hono';
import { z } from 'zod';
import { withJob, type Job } from '../../base/jobs/job.ts';
import { listPhotos, type PhotoImage } from '../../scan/photos/photos.ts';
import { scanOf } from '../../project/index.ts';
import { imageReply } from '../reply.ts';
import { stationParam, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';

export type PhotoEntry = Pick<PhotoImage, 'name' | 'kind' | 'width' | 'height' | 'mime' | 'pose' | 'warnings'> & {
  bytes: number;
};

const entryOf = ({ name, kind, width, height, mime, pose, warnings, image }: PhotoImage): PhotoEntry => ({
  ...{ name, kind, width, height, mime, pose, warnings },
  bytes: image.length,
});

const imageQuery = z.object({ position: z.coerce.number<string>().int().nonnegative(), of: z.string() });

export function photoRoutes(workspace: Workspace) {
  const photosOf = async (id: number, job: Job): Promise<PhotoImage[]> =>
    listPhotos((await scanOf(workspace.project.catalog.station(id), false, job)).header);
  return new Hono()
    .get('/:id', stationParam, async (c) =>
      c.json((await withJob({ urgent: true }, (job) => photosOf(c.req.valid('param').id, job))).map(entryOf)),
    )
    .get('/:id/image', stationParam, valid('query', imageQuery), (c) =>
      withJob({ urgent: true }, async (job) => {
        const photo = (await photosOf(c.req.valid('param').id, job)).at(c.req.valid('query').position);
        return photo ? imageReply(await job.run('scan.blob', photo.image), photo.mime) : c.notFound();
      }),
    );
}
