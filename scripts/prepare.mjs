// npm's `prepare` step, for `npm pack` and for an install from git: builds the addon and puts a stripped copy in dist/.
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, realpathSync, rmSync } from 'node:fs';
import { writeLicences } from './lib/licences.mjs';

// npm also runs this after installing a checkout's own dependencies, which should stay quick and need no compiler.
const { npm_command: command = '', npm_config_local_prefix: project = '/' } = process.env;
if (['ci', 'install'].includes(command) && realpathSync(project) === realpathSync('.')) process.exit(0);

// On Linux, scripts/build first says which packages are missing. npm pack prints its own result to stdout.
const hasBash = process.platform === 'linux' && spawnSync('bash', ['-c', '']).status === 0;
const [program, script] = hasBash ? ['bash', 'scripts/build'] : [process.execPath, 'scripts/build.mjs'];
if (spawnSync(program, [script], { stdio: ['ignore', 2, 2] }).status !== 0) process.exit(1);

const target = `dist/${process.platform}-${process.arch}`;
rmSync('dist', { recursive: true, force: true });
mkdirSync(target, { recursive: true });
const localSymbolsOnly = process.platform === 'darwin' ? ['-x'] : [];
for (const file of ['navigator_gpu.node', `navigator_gpu_process${process.platform === 'win32' ? '.exe' : ''}`]) {
  execFileSync('strip', [...localSymbolsOnly, '-o', `${target}/${file}`, `build/${file}`]);
}
if (existsSync('build/libvk_swiftshader.so'))
  copyFileSync('build/libvk_swiftshader.so', `${target}/libvk_swiftshader.so`);
writeLicences('dist');
