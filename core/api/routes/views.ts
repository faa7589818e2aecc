import { Hono } from 'hono';
import { z } from 'zod';
import { ScanfoldError } from '../../base/errors.ts';
import { withJob } from '../../base/jobs/job.ts';
import { operationSchema, selectionSchema } from '../../operations/schema.ts';
import { FILTERS, withinLimits, type Filter, type Mask } from '../../operations/table.ts';
import { FIT_SHAPES, vectorSchema } from '../../project/measuring/measurement.ts';
import { PyramidLibrary } from '../../project/tiles/library.ts';
import type { PyramidReader } from '../../project/tiles/reader.ts';
import type { StationAccess } from '../access.ts';
import { idSchema, keySchema, MAX_LIST, valid } from '../validate.ts';

const PHOTO_WIDTH = 8192;
/** The flat pieces that walls are found among, of all stations together. */
const FACETS = 12_000;

const index = z.int().min(0);
const place = z.object({ layer: index, level: index, x: index, y: index });
const attribute = z.string().max(10_000);
export const filterSchema = operationSchema.refine(
  (operation) => operation.type in FILTERS && withinLimits(operation),
) as z.ZodType<Filter, Filter>;
const editStamp = z.string().max(200);
const rule = z.object({ maxAngle: z.number().min(0).max(90), maxEdge: z.number().positive().optional() });
const planes = z.object({
  geometry: z.literal(true).optional(),
  values: attribute.optional(),
  pointFlags: z
    .object({ editStamp, selection: z.array(selectionSchema).max(MAX_LIST), preview: filterSchema.nullable() })
    .optional(),
  quads: z.object({ editStamp, rule }).optional(),
});

/** Every request names the tiles that it means, which may have been replaced while it was on its way. */
const tiles = z.object({ station: idSchema, stamp: keySchema });

const snapSchema = tiles.extend({
  picked: vectorSchema,
  snap: z.enum([...FIT_SHAPES, 'auto']),
  reach: z.number().min(0),
});
const wallsSchema = z.object({
  stations: z.array(tiles).max(MAX_LIST),
  within: z.object({ min: vectorSchema, max: vectorSchema, heading: z.number().optional() }).optional(),
});

const bytesReply = (bytes: Uint8Array): Response =>
  new Response(bytes as Uint8Array<ArrayBuffer>, { headers: { 'Content-Type': 'application/octet-stream' } });

/** The counts share it, since they find some of the masks that the views show. */
export const pyramids = new PyramidLibrary();

export function viewRoutes(stations: StationAccess) {
  async function read<T>(
    { station: id, stamp }: z.infer<typeof tiles>,
    use: (reader: PyramidReader, masks: Mask[]) => T | Promise<T>,
  ): Promise<T> {
    const current = (): ReturnType<StationAccess['indexed']> => {
      const indexed = stations.indexed(id);
      if (indexed.station.stamp !== stamp) throw new ScanfoldError('usage', 'the station has other tiles now');
      return indexed;
    };
    const { folder, masks, station } = current();
    try {
      return await pyramids.read(folder, stamp, (reader) =>
        use(station.moved ? reader.at(station.pose) : reader, masks),
      );
    } catch (error) {
      if (error instanceof ScanfoldError && error.kind === 'damaged' && current().folder === folder)
        stations.cacheDamaged(id);
      throw error;
    }
  }

  return new Hono()
    .post('/pyramid', valid('json', tiles), async (c) =>
      Response.json(await read(c.req.valid('json'), ({ pyramid }) => pyramid)),
    )
    .post('/planes', valid('json', tiles.extend({ node: place.or(z.object({ chunk: index })), planes })), async (c) => {
      const request = c.req.valid('json');
      return bytesReply(await read(request, (reader, masks) => reader.planes(request.node, request.planes, masks)));
    })
    .post('/record', valid('json', tiles.extend({ cell: place })), async (c) => {
      const request = c.req.valid('json');
      return c.json(await read(request, (reader, masks) => reader.record(request.cell, masks)));
    })
    .post('/snap', valid('json', snapSchema), async (c) => {
      const request = c.req.valid('json');
      return c.json(await read(request, (reader, masks) => reader.snap(request, masks)));
    })
    .post('/walls', valid('json', wallsSchema), async (c) => {
      const { stations: asked, within } = c.req.valid('json');
      const most = Math.ceil(FACETS / asked.length);
      const found = await Promise.all(asked.map((each) => read(each, (reader, masks) => reader.facets(most, masks))));
      return c.json(
        await withJob({ urgent: true }, (job) => job.run('tiles.fitWalls', { facets: found.flat(), within })),
      );
    })
    .post('/sample', valid('json', tiles.extend({ attribute })), async (c) => {
      const request = c.req.valid('json');
      return c.json(await read(request, (reader) => reader.sample(request.attribute)));
    })
    .post('/filtered', valid('json', tiles.extend({ filter: filterSchema })), async (c) => {
      const request = c.req.valid('json');
      return c.json(await read(request, (reader, masks) => reader.countFiltered(request.filter, masks)));
    })
    .post('/texture', valid('json', tiles.extend({ number: index })), async (c) => {
      const request = c.req.valid('json');
      return bytesReply(await read(request, (reader) => reader.texture(request.number)));
    })
    .post('/photo', valid('json', tiles), async (c) => {
      const { scan } = stations.indexed(c.req.valid('json').station);
      const { stitchedPhoto } = await import('../../export/panorama/stitch.ts');
      return bytesReply(await withJob({}, async (job) => stitchedPhoto(await scan(job), { width: PHOTO_WIDTH }, job)));
    });
}
