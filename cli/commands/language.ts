import type { Command } from 'commander';

export function addLanguageVerbs(_program: Command): void {}
