import { locate } from '../../core/errors.ts';
import type { ExportStation } from '../../core/export/station.ts';
import { withJob } from '../../core/jobs/job.ts';
import { describeScan, summariseScan } from '../../core/scan/describe.ts';
import type { ScanInfo } from '../../core/scan/info.ts';
import { infoText } from './info-text.ts';
import { warnScanless, withInputs } from './inputs.ts';
import type { Terminal } from './terminal.ts';

interface InfoFlags {
  stats?: boolean;
  json?: boolean;
}

async function describe(station: ExportStation, stats: boolean, terminal: Terminal): Promise<ScanInfo> {
  const place = { file: station.file, scan: station.name };
  const found: string[] = [];
  const info = await withJob({ ...terminal.watch(place), onWarning: (warning) => found.push(warning) }, async (job) => {
    const scan = await station.load(job, false);
    return stats ? summariseScan(scan, job) : describeScan(scan);
  });
  const warnings = [...new Set([...info.warnings, ...found])];
  for (const warning of warnings) terminal.warn(warning, place);
  return { ...info, warnings };
}

export function info(words: string[], { stats, json }: InfoFlags, terminal: Terminal): Promise<void> {
  return withInputs(words, terminal, async ({ stations, scanless }) => {
    for (const file of scanless) warnScanless(file, terminal);
    const described: ScanInfo[] = [];
    for (const station of stations) {
      try {
        const next = await describe(station, Boolean(stats), terminal);
        if (!json) terminal.print(`${described.length > 0 ? '\n' : ''}${infoText(next)}`);
        described.push(next);
      } catch (error) {
        terminal.fail(locate(error, { file: station.file, scan: station.name }));
      }
    }
    if (json) terminal.printJson(described);
  });
}
