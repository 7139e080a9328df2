import type { Command } from 'commander';

export function addMapVerb(_program: Command): void {}
