// An open stack. Plain data.
import type { FileRef } from '../../base/io/source.ts';
import type { Field } from '../../scan/field.ts';
import type { ImageEdit, ImageEdits } from '../../scan/image-edits.ts';
import type { Layout } from '../../scan/raster/layout.ts';
import type { RecordOrder } from '../../scan/raster/order.ts';
import type { ScanHeader, ScanSource } from '../../scan/scan.ts';
import type { ImageInfo } from '../images/image-info.ts';
import type { Reading } from './convert.ts';
import type { Verdict } from './examine.ts';
import type { Threshold } from './mask.ts';
import type { Size } from './tiling.ts';

export interface StackImage {
  file: FileRef;
  info: ImageInfo;
  /** The field in each channel. A mask has none. */
  fields: Field[];
  /** The very file that was written. */
  untouched: boolean;
  /** Of the values that were written. */
  checksum: number | null;
  /** Of a touched image of a field: the file as it was written, or a sample of it. */
  original?: StackImage;
  /** The rest is settled by `applyEdits`. */
  reading: Reading;
  edited: boolean;
  threshold?: Threshold;
  change?: Pick<Verdict, 'cells' | 'estimated' | 'earlier'> & Pick<ImageEdit, 'range'>;
  /** Its NoData takes records away. */
  removes?: boolean;
}

export interface StackLayer extends Size {
  packed: boolean;
  /** As written. */
  records: number;
  mask: StackImage;
  /** Only where it may be needed. */
  originalMask: StackImage | null;
  images: StackImage[];
}

export interface Stack {
  header: ScanHeader;
  source: ScanSource;
  changed: boolean;
  /** Its pose, scales or layout are not those that were written. */
  manifestEdited: boolean;
  /** The changed files that are no image of the grid. */
  otherEdits: string[];
  edits?: ImageEdits;
  layout: Layout;
  order: RecordOrder | null;
  /** As written: the record numbers of the order images stay below this. */
  storedRecords: number;
  layers: StackLayer[];
  /** Images that people have put into the folder. */
  added: StackImage[];
}
