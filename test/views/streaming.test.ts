import { setImmediate as turn } from 'node:timers/promises';
import { Box3, Frustum, Matrix4, Vector3 } from 'three';
import { expect, test } from 'vitest';
import { sampleScans } from '../../core/sample/sample.ts';
import type { PlaneRequest } from '../../core/tiles/pure/planes.ts';
import { extentOf, type Pyramid, type TileAddress } from '../../core/tiles/pure/summary.ts';
import type { Look } from '../../renderer/views/data/look.ts';
import { PieceCache } from '../../renderer/views/data/piece-cache.ts';
import { clustersOf } from '../../renderer/views/scene/clusters.ts';
import { choosePieces } from '../../renderer/views/scene/detail.ts';
import { pick } from '../../renderer/views/scene/picking.ts';
import { Piece } from '../../renderer/views/scene/piece.ts';
import { Rig } from '../../renderer/views/scene/rig.ts';
import { tiled, UNMARKED } from '../tiles/support.ts';

const VIEW = { width: 800, height: 500 };
const EVERYWHERE = new Box3(new Vector3().setScalar(-Infinity), new Vector3().setScalar(Infinity));

const lookOf = (pyramid: Partial<Pyramid>, needs: PlaneRequest = {}, id = 1): Look => ({
  id,
  pyramid: pyramid as Pyramid,
  needs,
  paint: { range: [0, 1], colormap: needs.values ?? 'grey', brightness: 1, tint: null },
});

test('detail stays within the budget and goes where the camera looks, and a pick finds the point that is drawn', async () => {
  const { pyramid, planes, reader } = await tiled(sampleScans({ columns: 1024, rows: 300, stations: 1 })[0]);
  const look = lookOf(pyramid);
  const rig = new Rig(VIEW);
  const choose = (budget: number) => {
    const camera = rig.camera(pyramid.bounds);
    const frustum = new Frustum().setFromProjectionMatrix(
      new Matrix4().multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse),
    );
    return choosePieces([look], { rig, frustum, clip: EVERYWHERE, cutaway: false }, budget).map(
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
  const pieces = await Promise.all(
    ahead.map(
      async (address) => new Piece({ look, address }, await planes(address, { geometry: true, marks: UNMARKED })),
    ),
  );
  const cell = { layer: 0, level: 0, x: 470, y: 200 };
  const at = rig.project(new Vector3(...(await reader.record(cell, []))!.position!))!;
  const style = { mesh: false, pointSize: 1, lighting: true, cutaway: false, clip: EVERYWHERE };
  const aim = { rig, view: VIEW, at, ray: rig.rayThrough(at, 0), style };
  expect(pick(pieces, aim)!.cell).toEqual(cell);
  expect(pick(pieces, { ...aim, style: { ...style, clip: new Box3() } })).toBeNull();
});

test('stations at the origin and at UTM coordinates are framed apart', () => {
  const looks = [0, 5e6, 300, 5e6 + 20, 600].map((x, id) => {
    const box = { min: [x, 0, 0], max: [x + 10, 10, 3] } as Pyramid['focus'];
    return lookOf({ focus: box, bounds: box }, {}, id);
  });
  expect(clustersOf(looks).map((cluster) => cluster.looks.map(({ id }) => id))).toEqual([
    [1, 3],
    [0, 2, 4],
  ]);
});

test('the cache asks only for planes that changed, draws the old meanwhile, and frees what it drops', async () => {
  const asked: string[] = [];
  let alive = 0;
  const cache = new PieceCache({
    bytes: 2500,
    async load(_, planes) {
      asked.push(Object.keys(planes).join());
      return { marks: new Uint8Array(1000) };
    },
    make: () => (alive++, { dispose: () => alive-- }),
    onChange() {},
  });
  const want = (chunk: number, values: string) => ({
    look: lookOf({ stamp: 'a' }, { geometry: true, values }),
    address: { chunk },
  });

  cache.want([want(0, 'x')]);
  await turn();
  cache.want([want(0, 'y')]);
  expect(cache.find(want(0, 'y'))!.paint.colormap).toBe('x');
  await turn();
  expect(cache.find(want(0, 'y'))!.paint.colormap).toBe('y');
  expect(asked).toEqual(['geometry,values', 'values']);

  for (const chunk of [1, 2, 3]) {
    cache.want([want(chunk, 'y')]);
    await turn();
  }
  expect([0, 1, 2, 3].map((chunk) => cache.find(want(chunk, 'y')) !== null)).toEqual([false, false, true, true]);
  expect([alive, cache.busy]).toEqual([2, false]);
  cache.keepOnly([]);
  expect(alive).toBe(0);
});
