import type { Job } from '../../base/jobs/job.ts';
import type { Scan } from '../../scan/scan.ts';
import { spanMemory, spanRefs, type Section } from '../../formats/ply/codec/body.ts';
import type { PlyFormat } from '../../formats/ply/codec/model.ts';
import { linksOf } from '../../formats/ply/conventions.ts';
import { isNote } from '../../formats/ply/notes.ts';
import type { Original } from '../../formats/ply/open.ts';
import type { CopyInput } from './copy.ts';
import type { ElementSource } from './files.ts';

function copied({ contents }: Original, section: Section, how: Omit<CopyInput, 'ref'>): ElementSource {
  const refs = spanRefs(contents.file, section);
  const inputs = refs.map((ref) => ({ ...how, ref }));
  return {
    element: section.element,
    mayShrink: how.renumber !== undefined,
    rows: (job) => job.map('plyExport.copySpan', inputs, spanMemory(refs)),
  };
}

/** Every element of a file as it is. */
export async function allElements(original: Original, format: PlyFormat, job: Job): Promise<ElementSource[]> {
  return (await original.contents.body(job)).sections.map((section) => copied(original, section, { format }));
}

/** The elements of a file around new vertices, whose row and column take over from an element that arranged them. */
export async function aroundVertices(
  scan: Scan,
  original: Original,
  vertices: ElementSource,
  format: PlyFormat,
  job: Job,
): Promise<ElementSource[]> {
  const { contents, structure } = original;
  const before = contents.vertex?.count ?? 0;
  const removals = scan.surface?.removals ?? [];
  const words =
    removals.length > 0 ? await job.run('plyExport.renumbering', { removals, vertices: before }) : undefined;
  const sameNumbers = !vertices.mayShrink && scan.header.records === before;
  const linked = linksOf(contents.file.header);
  return (await contents.body(job)).sections.flatMap((section) => {
    const { name, count, comments } = section.element;
    const links = linked.find(({ element }) => element.name === name);
    const renumber = links && words && links.kind !== 'cell' ? { links, words } : undefined;
    if (name === structure.gridElement || (links && count > 0 && !sameNumbers && !renumber)) return [];
    const source = name === contents.vertex?.name ? vertices : copied(original, section, { format, renumber });
    return { ...source, element: { ...source.element, name, comments: comments.filter((each) => !isNote(each)) } };
  });
}

/** Says what a file holds that is neither a field of its points nor among the elements that are kept. */
export function warnOfDropped({ contents, structure }: Original, kept: readonly ElementSource[], job: Job): void {
  for (const element of contents.file.header.elements) {
    const others = element.count > 0 ? contents.otherProperties(element) : [];
    const replaced = structure.arrangement?.cells && element.name === structure.gridElement;
    if (others.length === 0 || replaced) continue;
    if (element === contents.vertex) job.warn(`the lists of the vertices are dropped: ${others.join(', ')}`);
    else if (!kept.some((source) => source.element.name === element.name))
      job.warn(`the element "${element.name}" is dropped`);
  }
}
