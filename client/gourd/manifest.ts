import type { Contribution } from '../contribution';

export default {
  activationEvents: ['onLanguage:gourd'],
  contributes: {
    // A match by file name beats a general TOML extension's match by `.toml`, so only we check these files.
    languages: [
      {
        id: 'gourd',
        aliases: ['gourd.toml', 'Gourd'],
        filenames: ['gourd.toml'],
        filenamePatterns: ['*.gourd.toml'],
        configuration: './syntaxes/gourd.language-configuration.json',
      },
    ],
    grammars: [{ language: 'gourd', scopeName: 'source.gourd', path: './syntaxes/gourd.tmLanguage.json' }],
    snippets: [{ language: 'gourd', path: './syntaxes/gourd.snippets.json' }],
    configurationDefaults: {
      '[gourd]': {
        // Paths, programs and parameters are all typed within strings.
        'editor.quickSuggestions': { strings: 'on', other: 'on', comments: 'off' },
        'editor.wordBasedSuggestions': 'off',
      },
    },
  },
} satisfies Contribution;
