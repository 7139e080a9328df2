// One of our pages in Chromium without the editor around it, so that what is timed is the page alone.
import { join } from 'node:path';
import { chromium, type Page } from 'playwright-core';
import { pageHtml } from '../../client/webview/html';
import { ROOT } from '../lab/project';
import { findProgram } from '../lab/requirements';

/** Every request to it is answered from dist/ before it reaches the network. */
const ORIGIN = 'http://127.0.0.1';

export async function withBarePage<T>(name: string, use: (page: Page) => Promise<T>): Promise<T> {
  const browser = await chromium.launch({ executablePath: findProgram('chromium'), args: ['--disable-gpu'] });
  try {
    const page = await browser.newPage({ viewport: { width: 1300, height: 800 } });
    const html = pageHtml({
      origin: ORIGIN,
      script: `/webview/${name}.js`,
      stylesheet: `/webview/${name}.css`,
    });
    await page.route('**', (route) => {
      const { pathname } = new URL(route.request().url());
      return route.fulfill(
        pathname === '/' ? { body: html, contentType: 'text/html' } : { path: join(ROOT, 'dist', pathname) },
      );
    });
    await page.addInitScript('acquireVsCodeApi = () => ({ postMessage() {}, getState() {}, setState() {} })');
    await page.goto(ORIGIN);
    return await use(page);
  } finally {
    await browser.close();
  }
}
