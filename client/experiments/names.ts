export const VIEW_ID = 'trellis.experiments';
export const CONFIG_GLOB = '**/{gourd.toml,*.gourd.toml}';
export const WALKTHROUGH_ID = 'start';
