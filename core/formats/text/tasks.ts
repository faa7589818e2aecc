import { withSource, type SourceRef } from '../../base/io/source.ts';
import { cutAtLines, type ByteRange } from '../../scan/text/chunks.ts';
import { sniff, type Sniffed } from './sniff.ts';

export { decode } from './decode.ts';
export { surveyChunks } from './survey.ts';

export function cut(ref: SourceRef): Sniffed & { chunks: ByteRange[] } {
  return withSource(ref, (source) => {
    const sniffed = sniff(source);
    return { ...sniffed, chunks: cutAtLines(source, sniffed.encoding, sniffed.body) };
  });
}
