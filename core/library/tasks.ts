import type { TaskContext } from '../base/jobs/task.ts';
import { NORMAL_ROLES } from '../scan/attributes/pure/attributes.ts';
import { fieldsWithRoles, realColumn, type Field } from '../scan/field.ts';
import { withPart } from '../scan/parts.ts';
import { coordinatesOf, pointFields, validityOf } from '../scan/points.ts';
import { applyPoseToColumns, turnNormals, type Pose } from '../scan/pose.ts';
import { columnOf, type Part } from '../scan/scan.ts';

export { patch, readImageBlock, spreadImageBlock, writeImageBlock } from './image-blocks.ts';

interface PointsRequest {
  part: Part;
  /** Each field, under the name by which it was asked for. */
  asked: [name: string, field: Field][];
  pose: Pose | null;
}

/** A part's points, without its misses, as real values. */
export function points(
  { part, asked, pose }: PointsRequest,
  context: TaskContext,
): Promise<Record<string, Float64Array>> {
  const fields = asked.map(([, field]) => field);
  const normals = (pose && fieldsWithRoles(part.fields, NORMAL_ROLES)) ?? [];
  const turned = normals.some(({ name }) => fields.some((field) => field.name === name)) ? normals : [];
  return withPart(part, [...pointFields(part.fields), ...fields, ...turned], context, (batch) => {
    const { valid, points: count } = validityOf(part.fields, batch);
    const kept = (values: Float64Array): Float64Array => {
      if (count === values.length) return values;
      for (let i = 0, at = 0; at < count; i++) if (valid[i]) values[at++] = values[i];
      return values.slice(0, count);
    };
    const real = (field: Field): Float64Array =>
      kept(realColumn(field, columnOf(batch, field), new Float64Array(batch.records)));
    const [x, y, z] = Object.values(coordinatesOf(part.fields, batch)).map(kept);
    const directions = turned.map(real);
    if (pose) applyPoseToColumns(pose, x, y, z);
    if (pose && turned.length > 0) turnNormals(pose, directions, 'kept');
    const others = asked.map(([name, field]): [string, Float64Array] => [
      name,
      directions[turned.findIndex((normal) => normal.name === field.name)]?.slice() ?? real(field),
    ]);
    return { x, y, z, ...Object.fromEntries(others) };
  });
}
