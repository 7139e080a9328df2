const TOKEN = /\\([$}\\])|\$\d+|\$\{\d+\}|\$\{\d+\|((?:[^,|\\]|\\.)*)(?:[^|\\]|\\.)*\|\}|(\$\{\d+:)|(\})/gs;

/** What a snippet inserts if the user accepts every default, for editors that have no snippets. */
export function snippetAsText(snippet: string): string {
  let depth = 0;
  return snippet.replace(
    TOKEN,
    (_, escaped?: string, firstChoice?: string, open?: string, close?: string) => {
      if (open) depth++;
      if (close && depth === 0) return close;
      if (close) depth--;
      return escaped ?? firstChoice?.replace(/\\(.)/gs, '$1') ?? '';
    },
  );
}
