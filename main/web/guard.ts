import { timingSafeEqual } from 'node:crypto';

export interface Access {
  port: number;
  token: string;
}

/** Browsers share cookies between ports, so two servers need two names. */
const cookieName = (port: number): string => `scanfold-${port}`;

function matches(offered: string | null | undefined, token: string): boolean {
  const [a, b] = [Buffer.from(offered ?? ''), Buffer.from(token)];
  return a.length === b.length && timingSafeEqual(a, b);
}

/**
 * Lets through only the user's own browser tab. The Host check stops DNS rebinding, the Origin checks stop other
 * pages, and the token stops other users of the machine. The token arrives in the link, and then stays in a cookie.
 */
export async function guard(
  request: Request,
  { port, token }: Access,
  answer: (request: Request) => Promise<Response>,
): Promise<Response> {
  const { headers } = request;
  const host = headers.get('host');
  if (host !== `127.0.0.1:${port}` && host !== `localhost:${port}`) {
    return new Response('Refused: unknown host.', { status: 403 });
  }
  const inLink = matches(new URL(request.url).searchParams.get('token'), token);
  const foreignOrigin = headers.has('origin') && headers.get('origin') !== `http://${host}`;
  const foreignSite = /^(cross|same)-site$/.test(headers.get('sec-fetch-site') ?? '');
  if (foreignOrigin || (foreignSite && !inLink)) {
    return new Response('Refused: the request comes from another page.', { status: 403 });
  }
  const cookie = new RegExp(`(?:^|; *)${cookieName(port)}=([^;]*)`).exec(headers.get('cookie') ?? '')?.[1];
  if (!inLink && !matches(cookie, token)) {
    return new Response('Refused: open the whole link that "scanfold serve" printed.', { status: 401 });
  }
  const response = await answer(request);
  if (inLink) response.headers.append('Set-Cookie', `${cookieName(port)}=${token}; Path=/; HttpOnly; SameSite=Strict`);
  return response;
}
