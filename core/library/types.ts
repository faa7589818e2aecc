// The library's types. They import nothing that is private, so that the published declarations stay small.
import type { Column } from '../scan/field.ts';
import type { ScanInfo, ScanSummary } from '../scan/info.ts';
import type { ExportFlags, KindId } from './tables.ts';

export interface RunOptions {
  /** Stops the work, which then rejects with a `ScanfoldError` of the kind `cancelled`. */
  signal?: AbortSignal;
  /** `fraction` rises from 0 to 1. */
  onProgress?(progress: { stage: string; fraction: number }): void;
  /** What is odd but readable, and what a conversion drops or rounds. */
  onWarning?(message: string): void;
}

export interface OpenOptions extends RunOptions {
  /** For PTS and delimited text, in place of the guess: what each column is, as in `x,y,z,skip,intensity`. */
  columns?: string;
  /** Take every scan file of a folder, also other clouds that lie beside E57, PTX or PLY files or stacks. */
  allFormats?: boolean;
}

/** Consecutive records. The arrays are the caller's to keep. */
export interface RecordBatch {
  /** The number of the first record within its scan. */
  first: number;
  records: number;
  /** Stored values by field name. A scaled field's real values are `stored * scale + offset`. */
  columns: Map<string, Column>;
}

/** One scan of a file. It holds no open file, so there is nothing to close. */
export interface Scan {
  readonly info: ScanInfo;
  /** The records in their order, decoded ahead on all cores: every field, or those named. */
  batches(options?: RunOptions & { fields?: readonly string[] }): AsyncGenerator<RecordBatch>;
  /** Decodes every field, and gives its minimum, maximum and sum. */
  summary(options?: RunOptions): Promise<ScanSummary>;
}

/** The flags of `scanfold export`, in camel case. */
export interface ExportRequest extends RunOptions, ExportFlags {
  to: KindId;
  /** The folder to write into. */
  out: string;
  pattern?: string;
  overwrite?: boolean;
}
