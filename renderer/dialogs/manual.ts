// The pages of docs/, which the build puts into the window together with their pictures.
import { Marked } from 'marked';

const FOLDER = '../../docs/';
const TEXTS = import.meta.glob<string>('../../docs/*.md', { query: '?raw', import: 'default', eager: true });
const PICTURES = import.meta.glob<string>('../../docs/images/*', { query: '?url', import: 'default', eager: true });

export const FIRST_PAGE = 'guide.md';
const FOR_DEVELOPERS = ['architecture.md', 'releasing.md'];

export const PAGES = Object.entries(TEXTS)
  .map(([path, text]) => ({ name: path.slice(FOLDER.length), title: /^# (.*)/.exec(text)?.[1] ?? path }))
  .filter(({ name }) => !FOR_DEVELOPERS.includes(name))
  .sort((a, b) => Number(b.name === FIRST_PAGE) - Number(a.name === FIRST_PAGE) || a.title.localeCompare(b.title));

export const hasPage = (name: string): boolean => FOLDER + name in TEXTS;

const markdown = new Marked({
  renderer: { html: ({ text }) => text.replaceAll('<', '&lt;') },
  walkTokens(token) {
    if (token.type === 'image') token.href = PICTURES[FOLDER + token.href] ?? '';
  },
});

export const htmlOf = (name: string): string => markdown.parse(TEXTS[FOLDER + name], { async: false });

/** As links spell a heading. */
export const anchorOf = (heading: string): string =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');
