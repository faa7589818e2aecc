import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Api } from '../core/api/routes/index.ts';

// A path, because Electron looks into a packaged app's archive for paths but not for URLs.
const PAGE_FOLDER = fileURLToPath(
  new URL(import.meta.url.endsWith('.ts') ? '../out/renderer/' : '../renderer/', import.meta.url),
);

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.webp': 'image/webp',
  '.woff2': 'font/woff2',
};

const SECURITY_HEADERS = {
  'Content-Security-Policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "font-src 'self'",
    "img-src 'self' blob: data:",
    "connect-src 'self'",
    "worker-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; '),
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
  'Cross-Origin-Resource-Policy': 'same-origin',
};

async function pageFile(pathname: string): Promise<Response> {
  // Only names as the bundler makes them, so no spelling of a path can leave the folder.
  const name = pathname === '/' ? 'index.html' : /^\/((?:assets\/)?[\w-]+(?:\.[\w-]+)+)$/.exec(pathname)?.[1];
  const type = name && CONTENT_TYPES[extname(name)];
  const bytes = type && (await readFile(join(PAGE_FOLDER, name)).catch(() => null));
  if (!bytes) return new Response('Not found', { status: 404 });
  return new Response(bytes, { headers: { 'Content-Type': type } });
}

/** Answers the window, in either host: the API under /api/, and otherwise the built page. */
export async function answerWindow(api: Pick<Api, 'fetch'>, request: Request): Promise<Response> {
  const { pathname } = new URL(request.url);
  const response = await (pathname.startsWith('/api/') ? api.fetch(request) : pageFile(pathname));
  for (const [name, value] of Object.entries(SECURITY_HEADERS)) response.headers.set(name, value);
  return response;
}
