import { createHash, randomBytes } from 'node:crypto';

export interface PageSources {
  /** The origin from which the editor serves the extension's files. */
  readonly origin: string;
  readonly script: string;
  readonly stylesheet: string;
}

/** The toolkit tries out `:focus-visible` in an empty style element, and without it rings whatever is clicked. */
const EMPTY_STYLE = `'sha256-${createHash('sha256').digest('base64')}'`;

/** An empty page that may load our script and our stylesheet, and nothing else: no eval, no network. */
export function pageHtml({ origin, script, stylesheet }: PageSources): string {
  const nonce = randomBytes(16).toString('base64');
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src ${origin} ${EMPTY_STYLE}`,
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="UTF-8">
    <meta http-equiv="Content-Security-Policy" content="${attribute(policy)}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" href="${attribute(stylesheet)}">
  </head>
  <body>
    <script nonce="${nonce}" src="${attribute(script)}"></script>
  </body>
</html>`;
}

function attribute(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('"', '&quot;');
}
