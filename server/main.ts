// The editor's way in. It reads no command line, since libraries take Electron's to be one word shorter.
import { serveStdio } from './lsp/stdio';

serveStdio();
