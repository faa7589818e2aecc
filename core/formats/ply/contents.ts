import { ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { combineStatistics, type FieldStatistics } from '../../scan/statistics.ts';
import { spanMemory, spanRefs, type Body, type PlyFile, type SpanRef } from './codec/body.ts';
import type { PlyElement } from './codec/model.ts';
import { indexBody } from './codec/read.ts';
import { linksOf, vertexElement } from './conventions.ts';

export type ElementStatistics = Record<string, Record<string, FieldStatistics>>;

/** Computes something once for all jobs. A job that fails or is cancelled leaves nothing behind. */
function remembered<T>(compute: (job: Job) => Promise<T>): (job: Job) => Promise<T> {
  let known: T | undefined;
  return async (job) => (known ??= await job.once(compute, 'result', () => compute(job)));
}

/** The body of an opened file, which is indexed and checked when first needed. */
export class Contents {
  readonly file: PlyFile;
  readonly vertex: PlyElement | undefined;
  readonly body: (job: Job) => Promise<Body>;
  /** Decodes all that is no field of the points, and so also finds the faces whose vertices do not exist. */
  readonly statistics: (job: Job) => Promise<ElementStatistics>;

  constructor(file: PlyFile) {
    this.file = file;
    this.vertex = vertexElement(file.header);
    this.body = remembered(async (job) => this.#withEssentials(await indexBody(file, job)));
    this.statistics = remembered((job) => this.#statistics(job));
  }

  async spansOf(element: PlyElement | undefined, job: Job): Promise<SpanRef[]> {
    const { sections } = await this.body(job);
    const section = sections.find((each) => each.element.name === element?.name);
    return section ? spanRefs(this.file, section) : [];
  }

  /** The properties of an element that are no fields of the points. */
  otherProperties({ name, properties }: PlyElement): string[] {
    return properties.flatMap((property) => (name !== this.vertex?.name || property.lengthType ? property.name : []));
  }

  /** The index drops properties that the rows do not hold, but a station needs its fields and its faces' vertices. */
  #withEssentials(body: Body): Body {
    const linked = linksOf(this.file.header);
    this.file.header.elements.forEach((element, at) => {
      const indices = linked.find((links) => links.element === element)?.names ?? [];
      const lost = element.properties
        .slice(body.sections[at].element.properties.length)
        .find(({ name, lengthType }) => indices.includes(name) || (element === this.vertex && !lengthType));
      const place = { file: this.file.source.path, element: element.name, row: 0, property: lost?.name };
      if (lost) throw new ScanfoldError('damaged', 'the row does not match the header', place);
    });
    return body;
  }

  async #statistics(job: Job): Promise<ElementStatistics> {
    const vertices = this.vertex?.count ?? 0;
    const linked = linksOf(this.file.header);
    const entries: [string, ElementStatistics[string]][] = [];
    for (const section of (await this.body(job)).sections) {
      const names = this.otherProperties(section.element);
      if (names.length === 0) continue;
      const refs = spanRefs(this.file, section);
      const links = linked.find(({ element }) => element.name === section.element.name);
      const inputs = refs.map((ref) => ({ ref, names, links, vertices }));
      const results = await job.all('ply.spanStatistics', inputs, spanMemory(refs));
      const totals = names.map((name, at) => [name, combineStatistics(results.map((result) => result[at]))] as const);
      entries.push([section.element.name, Object.fromEntries(totals)]);
    }
    return Object.fromEntries(entries);
  }
}
