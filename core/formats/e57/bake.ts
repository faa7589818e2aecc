import type { TaskContext } from '../../base/jobs/task.ts';
import { fieldsWithRoles, fieldWithRole, realColumn, ROLE_NAMES, type Field, type Role } from '../../scan/field.ts';
import { deriveScan, readPart, type Derived } from '../../scan/parts.ts';
import { pointFields, pointsOf } from '../../scan/points.ts';
import { applyPoseToColumns, turnNormals, type Matrix, type Pose } from '../../scan/pose.ts';
import { columnOf, type Batch, type DecodeRequest, type Scan } from '../../scan/scan.ts';

const AXES = ['x', 'y', 'z'] as const;
const NORMALS = ['normalX', 'normalY', 'normalZ'] as const;
const SPHERICAL: (Role | undefined)[] = ['range', 'azimuth', 'elevation', 'sphericalInvalid'];

const plainField = (role: Role, storage: Field['storage'], name: string = ROLE_NAMES[role]): Field => ({
  name,
  role,
  storage,
});

/** Cartesian doubles in place of whatever coordinates the scan had, and float normals. */
function bakedFields(fields: readonly Field[]): Field[] {
  const hasNormals = fieldsWithRoles(fields, NORMALS) !== null;
  const state = pointFields(fields).find(({ role }) => role === 'invalid' || role === 'sphericalInvalid');
  const others = fields.flatMap((field): Field[] => {
    const { name, role } = field;
    if (field === state) return [{ ...field, role: 'invalid' }];
    if (role === 'invalid' || SPHERICAL.includes(role) || AXES.some((axis) => axis === role)) return [];
    return [hasNormals && role && NORMALS.some((axis) => axis === role) ? plainField(role, 'float32', name) : field];
  });
  const axes = AXES.map((role) => {
    let name: string = fieldWithRole(fields, role)?.name ?? ROLE_NAMES[role];
    while (others.some((other) => other.name === name)) name += '_';
    return plainField(role, 'float64', name);
  });
  return [...axes, ...others];
}

/** The scan with `matrix` moved into its points, and `pose` for what remains. */
export function bakedScan(scan: Scan, matrix: Matrix, pose: Pose): Scan {
  const fields = bakedFields(scan.header.fields);
  return deriveScan(scan, { ...scan.header, fields, pose }, 'e57.bake', () => matrix);
}

export async function bake({ input }: DecodeRequest<Derived<Matrix>>, context: TaskContext): Promise<Batch> {
  const { part, settings: matrix } = input;
  const batch = await readPart(part, part.fields, context);
  const { x, y, z } = pointsOf(part.fields, batch);
  const pose: Pose = { matrix, translation: [0, 0, 0] };
  applyPoseToColumns(pose, x, y, z);
  const normals = fieldsWithRoles(part.fields, NORMALS);
  if (normals) {
    const axes = normals.map((field) => realColumn(field, columnOf(batch, field)));
    turnNormals(pose, axes, 'kept');
    normals.forEach(({ name }, axis) => batch.columns.set(name, Float32Array.from(axes[axis])));
  }
  const fields = bakedFields(part.fields);
  [x, y, z].forEach((values, axis) => batch.columns.set(fields[axis].name, values));
  return batch;
}
