import { expect, test } from 'vitest';
import { debugpyFolder } from '../lab/debugging';
import { DIST } from '../lab/windows';
import { nodeIn, windowsProject } from './project';

/** An editor's part. It runs on Windows too, since Wine cannot use a Unix pipe. */
const EDITOR = String.raw`
const [cli, file] = [process.argv[2], require('path').resolve('train.py')];
const child = require('child_process').spawn(process.execPath, [cli, 'debug', '-i', '0'], { stdio: ['pipe', 'pipe', 2] });
let [seq, held] = [0, ''];
function send(command, args) {
  const body = JSON.stringify({ seq: ++seq, type: 'request', command, arguments: args });
  child.stdin.write('Content-Length: ' + Buffer.byteLength(body) + '\r\n\r\n' + body);
}
const steps = {
  initialized() {
    send('setBreakpoints', { source: { path: file }, breakpoints: [{ line: 3 }] });
    send('configurationDone', {});
  },
  stopped: ({ threadId }) => send('stackTrace', { threadId }),
  stackTrace({ stackFrames: [frame] }) {
    console.log(frame.source.path === file, frame.line);
    send('evaluate', { expression: 'seen', frameId: frame.id });
  },
  evaluate: ({ result }) => (console.log(result), send('disconnect', {})),
  output: ({ output }) => console.error(output),
  terminated: () => child.stdin.end(),
};
child.stdin.on('error', () => {});
child.stdout.setEncoding('utf8').on('data', (text) => {
  const parts = (held + text).split(/Content-Length: \d+\r\n\r\n/);
  held = parts.at(-1).endsWith('}') ? '' : parts.pop();
  for (const { event, command, body } of parts.filter(Boolean).map((part) => JSON.parse(part))) steps[event ?? command]?.(body);
});
child.on('close', (code) => (process.exitCode = code));
send('initialize', { adapterID: 'test' });
send('launch', {});
`;

test("a local run stops at the workspace's breakpoint", async () => {
  const project = windowsProject({
    'gourd.toml': `env = { PYTHONPATH = 'Z:${await debugpyFolder()};.' }
[program.p]\ncommand = "python3 train.py 'a b'"\n[input.a]\nfile = "data"`,
    'train.py': 'import sys\nseen = sys.argv[1], input()\nprint(seen)\n',
    'editor.cjs': EDITOR,
    data: 'given',
    // Wine lacks the calls behind these two, and aborts debugpy at them.
    'sitecustomize.py': 'import os, sys\nsys.modules["_wmi"] = None\nos.getppid = lambda: 0\n',
  });
  expect(await project.trellis(['run', 'local'])).toMatchObject({ exitCode: 0 });
  const { stdout, stderr } = await nodeIn(project, 'editor.cjs', `${DIST}\\cli.js`);
  expect(stdout.split(/\r?\n/), stderr).toEqual(['true 3', "('a b', 'given')"]);
});
