import { composePoses, invertPose, type Pose, type Vector } from '../scan/pose.ts';
import { poseInMetres, scaling, sizesOf, times, type Unit } from '../scan/units.ts';
import { unitIn, type Operation } from '../operations/table.ts';
import type { Project } from './project.ts';
import type { Station } from './pure/station.ts';

/** A station's operations for another unit, or for that of its file, and how its points move in the project frame. */
function inOtherUnit(station: Station, unit: Unit | undefined): { operations: Operation[]; motion: Pose } {
  const before = sizesOf(station.units, unitIn(station.operations));
  const factors = sizesOf(station.units, unit).map((size, axis) => size / before[axis]) as Vector;
  const back = invertPose(scaling(factors));
  const kept = station.operations.flatMap((operation): Operation | [] => {
    if (operation.type === 'units') return [];
    if (operation.type === 'regrid' && operation.viewpoint)
      return { ...operation, viewpoint: times(operation.viewpoint as Vector, factors) };
    if (!('selection' in operation) || operation.selection.shape !== 'box') return operation;
    // A box goes on covering the same points.
    const pose = composePoses(operation.selection.pose ?? station.pose, back);
    return { ...operation, selection: { ...operation.selection, pose } };
  });
  const pose = station.moved ? station.pose : poseInMetres({ pose: station.pose }, factors);
  return {
    operations: unit ? [{ type: 'units', unit }, ...kept] : kept,
    motion: composePoses(composePoses(pose, scaling(factors)), invertPose(station.pose)),
  };
}

/** Says what stations' files are in, as one step that takes their measured points along. Null leaves it to each file. */
export function setUnits({ catalog, history, measurements }: Project, ids: readonly number[], unit: Unit | null): void {
  const changes = [...new Set(ids)]
    .map((id) => catalog.station(id))
    .filter(({ operations }) => (unitIn(operations) ?? null) !== unit)
    .map((station) => ({ station, ...inOtherUnit(station, unit ?? undefined) }));
  if (changes.length === 0) return;
  const following = measurements.following(new Map(changes.map(({ station, motion }) => [station.id, motion])));
  history.take({
    label: 'change of units',
    apply() {
      for (const { station, operations } of changes) catalog.setOperations(station, operations);
      following.apply();
    },
    revert() {
      for (const { station } of changes) catalog.setOperations(station, station.operations);
      following.revert();
    },
  });
}
