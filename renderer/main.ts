import '@fontsource-variable/inter/wght.css';
import './styles/tokens.css';
import './styles/base.css';
import { mount } from 'svelte';
import App from './App.svelte';
import { feed } from './state/feed.svelte.ts';
import { reportError } from './state/notices.svelte.ts';
import { loadSettings } from './state/settings.svelte.ts';

window.addEventListener('unhandledrejection', ({ reason }) => reportError(reason));

void feed.follow();
void loadSettings()
  .catch(reportError)
  .then(() => mount(App, { target: document.getElementById('app') ?? document.body }));
