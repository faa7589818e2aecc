import { setImmediate as turn } from 'node:timers/promises';
import { Box3, Frustum, Matrix4, Vector3 } from 'three';
import { expect, test } from 'vitest';
import { IDENTITY_POSE } from '../../core/scan/pose.ts';
import { sampleScans } from '../../core/project/sample/sample.ts';
import type { PlaneRequest } from '../../core/project/tiles/pure/planes.ts';
import { extentOf, type Pyramid, type TileAddress } from '../../core/project/tiles/pure/summary.ts';
import { NodeCache } from '../../renderer/views/data/node-cache.ts';
import type { StationStyle } from '../../renderer/views/data/station-style.ts';
import { ClipVolume } from '../../renderer/views/scene/clip-volume.ts';
import { clustersOf } from '../../renderer/views/scene/clusters.ts';
import { chooseNodes } from '../../renderer/views/scene/detail.ts';
import { pick } from '../../renderer/views/scene/picking.ts';
import { Rig } from '../../renderer/views/scene/rig.ts';
import { TileNode } from '../../renderer/views/scene/tile-node.ts';
import { NO_FLAGS, tiled } from '../project/tiles/support.ts';

const VIEW = { width: 800, height: 500 };
const EVERYWHERE = new Box3(new Vector3().setScalar(-Infinity), new Vector3().setScalar(Infinity));

const styleOf = (pyramid: Partial<Pyramid>, needs: PlaneRequest = {}, id = 1): StationStyle => ({
  id,
  pyramid: pyramid as Pyramid,
  needs,
  paint: { range: [0, 1], colormap: needs.values ?? 'grey', brightness: 1, tint: null },
});

test('detail stays within the budget and goes where the camera looks, and a pick finds the point that is drawn', async () => {
  const { pyramid, planes, reader } = await tiled(sampleScans({ columns: 1024, rows: 300, stations: 1 })[0]);
  const stationStyle = styleOf(pyramid);
  const rig = new Rig(VIEW);
  const choose = (budget: number) => {
    const camera = rig.camera(pyramid.bounds);
    const frustum = new Frustum().setFromProjectionMatrix(
      new Matrix4().multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse),
    );
    return chooseNodes([stationStyle], { rig, frustum, clip: EVERYWHERE, cutaway: false }, budget).map(
      ({ address }) => address as TileAddress,
    );
  };
  const pointsIn = (tiles: TileAddress[]) => tiles.reduce((sum, tile) => sum + extentOf(pyramid, tile)!.points, 0);
  rig.fit(pyramid.bounds!);
  expect(pointsIn(choose(1e7))).toBe(pyramid.points);
  expect(pointsIn(choose(100_000))).toSatisfy((points: number) => points > 50_000 && points <= 100_000);
  rig.zoom(rig.target, 1 / 200);
  expect(pointsIn(choose(1e7))).toBeLessThan(2000);

  rig.standAt(pyramid.header.pose.translation, [0.3, 0]);
  const ahead = choose(1e7);
  expect(pointsIn(ahead)).toBeLessThan(0.8 * pyramid.points);
  const nodes = await Promise.all(
    ahead.map(
      async (address) =>
        new TileNode({ stationStyle, address }, await planes(address, { geometry: true, pointFlags: NO_FLAGS })),
    ),
  );
  const cell = { layer: 0, level: 0, x: 470, y: 200 };
  const at = rig.project(new Vector3(...(await reader.record(cell, []))!.position!))!;
  const style = { mesh: false, pointSize: 1, lighting: true, cutaway: false, clip: new ClipVolume({}) };
  const aim = { rig, view: VIEW, at, ray: rig.rayThrough(at, 0), style };
  expect(pick(nodes, aim)!.cell).toEqual(cell);
  expect(
    pick(nodes, { ...aim, style: { ...style, clip: new ClipVolume({ slice: { bottom: 90, top: 91 } }) } }),
  ).toBeNull();
});

test('stations at the origin and at UTM coordinates are framed apart', () => {
  const stationStyles = [0, 5e6, 300, 5e6 + 20, 600].map((x, id) => {
    const box = { min: [x, 0, 0], max: [x + 10, 10, 3] } as Pyramid['focus'];
    return styleOf({ focus: box, bounds: box }, {}, id);
  });
  expect(clustersOf(stationStyles).map((cluster) => cluster.stationStyles.map(({ id }) => id))).toEqual([
    [1, 3],
    [0, 2, 4],
  ]);
});

test('the cache asks only for planes that changed, draws the old meanwhile, and frees what it drops', async () => {
  const asked: string[] = [];
  let alive = 0;
  const cache = new NodeCache({
    bytes: 2500,
    async load(_, planes) {
      asked.push(Object.keys(planes).join());
      return { pointFlags: new Uint8Array(1000) };
    },
    make: () => (alive++, { dispose: () => alive-- }),
    onChange() {},
  });
  const want = (chunk: number, values: string, east = 0) => ({
    stationStyle: styleOf(
      { stamp: 'a', header: { pose: { ...IDENTITY_POSE, translation: [east, 0, 0] } } as Pyramid['header'] },
      { geometry: true, values },
    ),
    address: { chunk },
  });

  cache.want([want(0, 'x')]);
  await turn();
  cache.want([want(0, 'y')]);
  expect(cache.find(want(0, 'y'))!.paint.colormap).toBe('x');
  await turn();
  expect(cache.find(want(0, 'y'))!.paint.colormap).toBe('y');
  expect(asked).toEqual(['geometry,values', 'values']);

  // A move changes coordinates, but neither colours nor the stored positions.
  for (const [values, east] of [
    ['y', 1],
    ['color', 1],
    ['color', 2],
  ] as const) {
    cache.want([want(0, values, east)]);
    await turn();
  }
  expect(asked.slice(2)).toEqual(['values', 'values']);

  for (const chunk of [1, 2, 3]) {
    cache.want([want(chunk, 'y')]);
    await turn();
  }
  expect([0, 1, 2, 3].map((chunk) => cache.find(want(chunk, 'y')) !== null)).toEqual([false, false, true, true]);
  expect([alive, cache.busy]).toEqual([2, false]);
  cache.keepOnly([]);
  expect(alive).toBe(0);
});
