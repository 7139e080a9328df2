import type { Command } from 'commander';

export function addClusterVerbs(_program: Command): void {}
