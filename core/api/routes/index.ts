import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { locate, messageOf, ScanfoldError, type ErrorKind } from '../../base/errors.ts';
import { Forbidden } from '../grants.ts';
import { Workspace } from '../workspace.ts';
import { cleaningRoutes } from './cleaning.ts';
import { exportRoutes } from './exports.ts';
import { fileRoutes } from './files.ts';
import { gridRoutes } from './grids.ts';
import { measuringRoutes } from './measuring.ts';
import { photoRoutes } from './photos.ts';
import { projectRoutes } from './project.ts';
import { registrationRoutes } from './registration.ts';
import { savedViewRoutes } from './saved-views.ts';
import { stationRoutes } from './stations.ts';
import { viewRoutes } from './views.ts';
import { windowRoutes } from './window.ts';

export interface ApiOptions {
  /** For preferences and untitled projects. */
  dataFolder: string;
  /** The host has no native dialogs, so the window may list folders and choose from them. */
  browse: boolean;
  log(message: string): void;
}

/** What a host needs. The routes themselves are private to our window. */
export interface Api {
  fetch(request: Request): Promise<Response>;
  /** The user has chosen this file or folder. */
  grant(path: string): void;
  isGranted(path: string): boolean;
  /** Opens a project or imports scans, as if they had been dropped on the window. */
  open(paths: string[]): Promise<void>;
  activeJobs(): number;
  close(): Promise<void>;
}

/** The body of every reply that is not a success. */
export interface ApiFailure {
  kind: ErrorKind | 'unexpected';
  message: string;
}

function routes(workspace: Workspace, browse: boolean) {
  const stations = {
    indexed: (id: number) => workspace.session.indexed(id),
    cacheDamaged: (id: number) => workspace.session.indexer.rebuild(id),
  };
  return new Hono()
    .route('/window', windowRoutes(workspace))
    .route('/project', projectRoutes(workspace))
    .route('/stations', stationRoutes(workspace))
    .route('/photos', photoRoutes(workspace))
    .route('/cleaning', cleaningRoutes(workspace))
    .route('/grids', gridRoutes(workspace))
    .route('/registration', registrationRoutes(workspace))
    .route('/measuring', measuringRoutes(workspace))
    .route('/exports', exportRoutes(workspace))
    .route('/files', fileRoutes(workspace, browse))
    .route('/saved-views', savedViewRoutes(workspace))
    .route('/views', viewRoutes(stations));
}

export type Routes = ReturnType<typeof routes>;

function failureOf(thrown: Error, log: ApiOptions['log']): Response {
  const reply = (status: number, kind: ApiFailure['kind']): Response =>
    Response.json({ kind, message: messageOf(thrown) } satisfies ApiFailure, { status });
  if (thrown instanceof Forbidden) return reply(403, 'usage');
  if (thrown instanceof HTTPException) return reply(thrown.status, 'usage');
  const error = locate(thrown);
  if (error instanceof ScanfoldError) return reply(error.kind === 'usage' ? 400 : 422, error.kind);
  log(thrown.stack ?? thrown.message);
  return reply(500, 'unexpected');
}

export function createApi({ dataFolder, browse, log }: ApiOptions): Api {
  const workspace = new Workspace(dataFolder, log);
  const app = new Hono().route('/api', routes(workspace, browse)).onError((error) => failureOf(error, log));
  return {
    fetch: async (request) => app.fetch(request),
    grant: (path) => workspace.grants.add(path),
    isGranted: (path) => workspace.mayReveal(path),
    open: (paths) => workspace.open(paths),
    activeJobs: () => workspace.activeJobs,
    close: () => workspace.close(),
  };
}
