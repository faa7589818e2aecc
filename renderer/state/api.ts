import { hc } from 'hono/client';
import type { ApiFailure, Routes } from '../../core/api/routes/index.ts';
import { plainWords } from './wording.ts';

export const api = hc<Routes>(`${location.protocol}//${location.host}/api`);

export class ApiError extends Error {
  readonly kind: ApiFailure['kind'];
  /** As the core words it, with full paths. */
  readonly original: string;

  constructor({ kind, message }: ApiFailure) {
    super(plainWords(message));
    this.original = message;
    this.kind = kind;
  }
}

interface Reply {
  ok: boolean;
  status: number;
  text(): Promise<string>;
}

/** The reply, if it is a success. Otherwise throws an `ApiError`. */
export async function checked<R extends Reply>(call: Promise<R>): Promise<R> {
  const reply = await call;
  if (reply.ok) return reply;
  const text = await reply.text();
  const failure: ApiFailure = text.startsWith('{') ? JSON.parse(text) : { kind: 'unexpected', message: text };
  throw new ApiError(failure);
}

export async function json<T>(call: Promise<Reply & { json(): Promise<T> }>): Promise<T> {
  return (await checked(call)).json();
}

export async function bytes(call: Promise<Reply & { arrayBuffer(): Promise<ArrayBuffer> }>): Promise<ArrayBuffer> {
  return (await checked(call)).arrayBuffer();
}

/** The `param` of the routes below a station. */
export const ofStation = (id: number): { param: { id: string } } => ({ param: { id: String(id) } });
