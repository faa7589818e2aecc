import { join } from 'node:path';
import { ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { shownByDefault } from '../../scan/attributes/value-ranges.ts';
import { cellFields } from '../../scan/cells.ts';
import type { Field } from '../../scan/field.ts';
import { hasCoordinates, pointFields } from '../../scan/points.ts';
import { applyPose, composePoses, determinant, IDENTITY_POSE, linearOf, type Vector } from '../../scan/pose.ts';
import { layoutOf, measureAngularSteps, measureGrid, WRONG_INDICES } from '../../scan/raster/angular-steps.ts';
import { rasterise } from '../../scan/raster/raster.ts';
import { widened } from '../../scan/raster/widen.ts';
import { isMadeGrid } from '../../scan/recovered-grid.ts';
import { placeOf, type Scan } from '../../scan/scan.ts';
import type { Exporter } from '../common/exporter.ts';
import { warnOfLosses } from '../common/losses.ts';
import type { ExportOptions } from '../common/options.ts';
import { textureFields, writeTexture } from '../pictures/texture.ts';
import { textureName } from './companions.ts';
import { BLOCK_MEMORY, type MeshFormat } from './format.ts';
import { GLB } from './glb.ts';
import { blocksOf, latticeOf } from './lattice.ts';
import type { MeshBlockRequest } from './mesh-block.ts';
import { Numbering } from './numbering.ts';
import { OBJ } from './obj.ts';
import type { MeshPlan } from './plan.ts';
import { PLY } from './ply.ts';

const FORMATS: Record<string, MeshFormat> = { ply: PLY, obj: OBJ, glb: GLB };

async function meshFields(scan: Scan, job: Job): Promise<Field[]> {
  const { header } = scan;
  const textured = textureFields(header, await shownByDefault(scan, job));
  const names = new Set([...pointFields(header.fields), ...textured].map((field) => field.name));
  return header.fields.filter((field) => names.has(field.name));
}

const noMesh = (scan: Scan, why: string): ScanfoldError =>
  new ScanfoldError('unsupported', `no mesh, because ${why}`, placeOf(scan));

/** `scanner` is where the scanner stood, in the frame that the user chose. */
async function planMesh(scan: Scan, options: ExportOptions, job: Job): Promise<{ plan: MeshPlan; scanner: Vector }> {
  const { precision, storedFrame } = FORMATS[options.format];
  const layout = await layoutOf(scan, 'upright', 'mesh', job);
  if (!hasCoordinates(scan.header.fields)) throw noMesh(scan, 'the scan has no coordinates');
  const angularSteps = await measureAngularSteps(scan, job);
  const raster = await rasterise(await widened(scan, job), { layout, fields: await meshFields(scan, job) }, job);
  const { seam, handedness } = await job.run('mesh.topologyOf', { raster, angularSteps });
  const chosen = options.frame === 'project' ? scan.header.pose : IDENTITY_POSE;
  const scanner = applyPose(chosen, angularSteps.viewpoint);
  const pose = storedFrame ? composePoses(storedFrame(scanner), chosen) : chosen;
  const mirrors = determinant(linearOf(pose)) < 0;
  const plan: MeshPlan = {
    lattice: latticeOf(raster, options.step, seam),
    precision,
    pose,
    viewpoint: angularSteps.viewpoint,
    handedness: handedness > 0 === mirrors ? -1 : 1,
    rule: { maxAngle: options.maxAngle, maxEdge: options.maxEdge },
    tolerance: (options.tolerance ?? 0) / 1000,
  };
  return { plan, scanner };
}

async function triangulate(plan: MeshPlan, numbering: Numbering, job: Job): Promise<MeshBlockRequest[]> {
  const requests = blocksOf(plan.lattice).map((block) => ({ plan, block, path: job.scratchPath('block') }));
  const meshBlocks: MeshBlockRequest[] = [];
  for await (const summary of job.map('mesh.triangulateBlock', requests, BLOCK_MEMORY)) {
    const request = requests[meshBlocks.length];
    meshBlocks.push({ ...request, placement: numbering.place(request.block, summary) });
  }
  return meshBlocks;
}

function warnOfChanges(scan: Scan, { lattice, tolerance }: MeshPlan, meshed: number, job: Job): void {
  const { raster, columns } = lattice;
  warnOfLosses([scan], { format: 'a mesh', fields: [...raster.fields, ...cellFields(scan.header.fields)] }, job);
  if (columns.step === 1 && tolerance === 0 && meshed < raster.points && !isMadeGrid(scan.header)) {
    job.note(`${raster.points - meshed} of ${raster.points} points belong to no face and are left out`);
  }
}

export const exportMesh: Exporter = async ([scan], target, options, job) => {
  const format = FORMATS[options.format];
  // Where finding the faces, and then the texture, end in the job's progress.
  const [decoded, meshed, textured] = options.tolerance ? [0.1, 0.85, 0.95] : [0.2, 0.4, 0.55];
  const { plan, scanner } = await planMesh(scan, options, job.phase('Decoding', 0, decoded));
  const numbering = new Numbering(plan.lattice, format.weldsSeam);
  const meshBlocks = await triangulate(plan, numbering, job.phase('Meshing', decoded, meshed));
  const { vertices, faces, copies, bounds } = numbering;
  if (!bounds && !(await measureGrid(scan, job)).matches) throw noMesh(scan, WRONG_INDICES);
  if (!bounds) {
    throw noMesh(
      scan,
      'no three neighbouring points make a face that passes the cuts (--max-angle, --max-edge, --step)',
    );
  }
  warnOfChanges(scan, plan, vertices - copies, job);

  const texture = format.embedsTexture ? job.scratchPath('texture') : join(target.folder, textureName(target.stem));
  await writeTexture(scan, plan.lattice.raster, { path: texture, format: 'png' }, job.phase('', meshed, textured));
  const { name, utm } = scan.header;
  const mesh = {
    name,
    meshBlocks,
    vertices,
    faces,
    bounds,
    scanner,
    texture,
    utm: options.frame === 'project' ? utm : undefined,
  };
  await format.write(mesh, target, job.phase('Writing', textured, 1));
};
