// Images that people put into a stack become fields.
import { parse } from 'node:path';
import type { Job } from '../../base/jobs/job.ts';
import { fieldWithRole, INTEGER_RANGES, isFloat, ROLE_NAMES, type Field } from '../../scan/field.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { COLOR_FILE, COLOR_ROLES, MASK_FILE } from './files.ts';
import type { Stack, StackImage } from './stack.ts';
import { unpack } from './unpack.ts';

/** The fields that an image adds to the header, or why it adds none. */
function fieldsOf({ file, info }: StackImage, colored: boolean, header: ScanHeader): Field[] | string {
  const { storage } = info;
  const { base, name } = parse(file.path);
  const [minimum, maximum] = INTEGER_RANGES[storage as keyof typeof INTEGER_RANGES] ?? [];
  const type = { storage, ...(maximum !== undefined && { minimum, maximum }) };
  if (base.toLowerCase() === COLOR_FILE) {
    if (COLOR_ROLES.some((role) => fieldWithRole(header.fields, role)))
      return 'the scan has its colours in other images';
    return COLOR_ROLES.map((role) => ({ name: ROLE_NAMES[role], role, ...type }));
  }
  if (colored) return 'only a greyscale image becomes a field';
  const isIntensity = name === ROLE_NAMES.intensity && !fieldWithRole(header.fields, 'intensity');
  const scaling = info.format === 'tiff' && !isFloat(storage) ? info.scaling : null;
  return [{ name, ...(isIntensity && { role: 'intensity' }), ...type, ...scaling }];
}

/** Leaves in `stack.added` the images that can be used, with their fields, and warns of the others. */
export async function adoptImages(stack: Stack, job: Job): Promise<void> {
  const { header } = stack;
  for (const image of stack.added) {
    const { base } = parse(image.file.path);
    const { colored, translucent } = await unpack(image, false, job);
    const fields = fieldsOf(image, colored, header);
    const isTaken = ({ name }: Field): boolean => header.fields.some((field) => field.name === name);
    if (typeof fields === 'string' || fields.some(isTaken)) {
      header.warnings.push(`${base} is ignored: ${typeof fields === 'string' ? fields : 'a field has its name'}`);
      continue;
    }
    if (translucent) header.warnings.push(`${base} has transparency, which is ignored`);
    const { info } = image;
    if (info.format === 'tiff' && info.noData !== null) {
      header.warnings.push(`${base} marks ${info.noData} as NoData, which is read as a value like any other`);
    }
    if (info.format === 'tiff' && info.scaling && isFloat(info.storage)) {
      header.warnings.push(`${base} has a scale or offset, which is ignored: only integers can be scaled`);
    }
    if (/^mask[^a-z]/i.test(base)) header.warnings.push(`${base} removes nothing: only ${MASK_FILE} does`);
    image.fields = fields;
    header.fields.push(...fields);
  }
  stack.added = stack.added.filter((image) => image.fields.length > 0);
}
