/** The theme's value for a colour id such as `editor.background`, for canvases, which know no CSS variables. */
export function themeColor(id: string, fallback: string): string {
  const variable = `--vscode-${id.replace('.', '-')}`;
  return getComputedStyle(document.documentElement).getPropertyValue(variable).trim() || fallback;
}

export function themeKind(): { readonly dark: boolean; readonly highContrast: boolean } {
  const kind = document.body.dataset.vscodeThemeKind ?? 'vscode-light';
  return { dark: !kind.endsWith('light'), highContrast: kind.includes('high-contrast') };
}

export function onThemeChange(listener: () => void): void {
  // The editor rewrites the root's variables on every change, also between two themes of one kind.
  new MutationObserver(listener).observe(document.documentElement, { attributeFilter: ['style'] });
}
