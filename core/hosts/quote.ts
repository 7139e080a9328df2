/** One word for a POSIX shell, whatever it holds. */
export function quoteWord(word: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** A command as a POSIX shell's line; also how commands are shown to the user. */
export function quoteCommand(words: readonly string[]): string {
  // A first word that holds `=` would be read as an assignment unless part of its name is quoted.
  return words
    .map((word, index) => (index === 0 && word.includes('=') ? "''" : '') + quoteWord(word))
    .join(' ');
}
