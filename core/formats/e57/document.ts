import { locate, ScanfoldError } from '../../base/errors.ts';
import { withSource, type SourceRef } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { nodeAt, stringAt, withChild } from '../../scan/metadata.ts';
import { defaultScanName } from '../../scan/naming.ts';
import { photoPose, type Photo } from '../../scan/photo.ts';
import { subtract } from '../../scan/pose.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { displayRanges, gridlessReason, poseOf, readUtm } from './conventions.ts';
import { ElementReader } from './element-reader.ts';
import { readXmlSection } from './file-header.ts';
import { withoutOwnPrefix } from './own-fields.ts';
import { withRoles } from './prototype.ts';
import { fieldsOf, type Section } from './section.ts';
import { childNamed, parseXml, type XmlElement } from './xml-reader.ts';

/** What all scans of a file have in common. It crosses threads once, however many they are. */
export type FileFacts = Pick<ScanHeader, 'fileMetadata' | 'namespaces' | 'utm'>;

export interface StoredScan {
  /** Without its grid, which may take a look at the records. */
  header: Omit<ScanHeader, keyof FileFacts>;
  section: Section;
}

export interface E57Document {
  shared: FileFacts;
  scans: StoredScan[];
  /** Those of a file without scans. */
  photos: Photo[];
  warnings: string[];
}

/** What describes the container, not its content. */
const ROOT_FRAME = ['formatName', 'versionMajor', 'versionMinor', 'data3D', 'images2D'];

function readScan(
  element: XmlElement,
  name: string,
  reader: ElementReader,
  { namespaces }: FileFacts,
  warnings: Set<string>,
): StoredScan {
  const points = childNamed(element, 'points');
  if (points?.attributes.type !== 'CompressedVector') throw new ScanfoldError('damaged', 'it has no points element');
  const stored = reader.section(points);
  const section = { ...stored, streams: withoutOwnPrefix(stored.streams, namespaces) };
  const fields = withRoles(fieldsOf(section));
  const all = reader.structure(element, ['points']);
  const pose = poseOf(nodeAt(all, 'pose'), (message) => warnings.add(message));
  const named = stringAt(all, 'name')?.trim() === '' ? withChild(all, 'name', undefined) : all;
  const metadata = withChild(named, 'pose', undefined);
  const reason = gridlessReason(metadata, fields);
  const header = {
    name,
    records: section.records,
    fields,
    grid: null,
    pose,
    metadata,
    photos: [],
    warnings: [...warnings],
  };
  return {
    section,
    header: { ...header, ...displayRanges(metadata, fields), ...(reason && { gridlessReason: reason }) },
  };
}

function nearest(photo: Photo, scans: StoredScan[]): StoredScan['header'] {
  const place = photoPose(photo)?.translation;
  const distance = ({ header }: StoredScan): number =>
    place ? Math.hypot(...subtract(header.pose.translation, place)) : 0;
  return scans.reduce((best, scan) => (distance(scan) < distance(best) ? scan : best)).header;
}

/** Gives each photo to the first scan with the guid that it names, and any other to the nearest, or else the first. */
function attach(photos: Photo[], scans: StoredScan[]): void {
  const owners = new Map(scans.map(({ header }) => [stringAt(header.metadata, 'guid'), header] as const).reverse());
  for (const photo of photos) {
    const guid = stringAt(photo.metadata, 'associatedData3DGuid');
    const owner = guid ? owners.get(guid) : undefined;
    (owner ?? nearest(photo, scans)).photos.push(owner ? photo : { ...photo, unattached: true });
  }
}

/** Reads all that a file says, without touching its points. */
export function readDocument(file: SourceRef, task: TaskContext): E57Document {
  const ofFile = new Set<string>();
  let warnings = ofFile;
  const context = { ...task, warn: (message: string) => void warnings.add(message) };
  return withSource(file, (source) => {
    const { root, namespaces } = parseXml(readXmlSection(source, context.warn), context);
    if (root.name !== 'e57Root') throw new ScanfoldError('damaged', `the XML's root is "${root.name}", not e57Root`);
    const reader = new ElementReader(file, source, context);
    const shared: FileFacts = { ...readUtm(reader.structure(root, ROOT_FRAME)), namespaces };
    const photos = (childNamed(root, 'images2D')?.children ?? []).map((image) => ({
      metadata: reader.structure(image),
    }));
    const scans = (childNamed(root, 'data3D')?.children ?? []).map((element, index, { length }): StoredScan => {
      const name = childNamed(element, 'name')?.text.trim() || defaultScanName(file.path, index, length);
      warnings = new Set();
      try {
        return readScan(element, name, reader, shared, warnings);
      } catch (error) {
        throw locate(error, { scan: name });
      }
    });
    if (scans.length > 0) attach(photos, scans);
    return { shared, scans, photos: scans.length > 0 ? [] : photos, warnings: [...ofFile] };
  });
}
