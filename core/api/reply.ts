import type { Context, TypedResponse } from 'hono';

/** The reply to an action whose effects reach the window through the feed. */
export async function done(
  c: Context,
  action: Promise<unknown> | unknown,
): Promise<Response & TypedResponse<null, 200, 'json'>> {
  await action;
  return c.json(null, 200);
}

/** The window puts a stamp of the content in the address, so the browser may keep the image. */
export const imageReply = (bytes: Uint8Array, type: string): Response =>
  new Response(bytes as Uint8Array<ArrayBuffer>, {
    headers: { 'Content-Type': type, 'Cache-Control': 'private, max-age=3600' },
  });
