// Builds the addon, build/navigator_gpu.node, on any system that has the tools. It needs no shell.
//   node scripts/build.mjs [CMAKE_OPTION...]
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** @param {string} command @param {string[]} args */
function run(command, ...args) {
  try {
    execFileSync(command, args, { stdio: ['ignore', 2, 2] });
  } catch (/** @type {any} */ error) {
    if (error.code === 'ENOENT')
      console.error(`navigator-gpu: ${command} is missing. docs/platforms.md lists the tools.`);
    process.exit(1);
  }
}

// The build needs only these of the development packages, and an installed copy has none of them.
const modules = ['node-addon-api', 'node-api-headers', 'webidl2', '@webref/idl'];
if (process.platform === 'linux' && process.arch === 'x64') modules.push('@sparticuz/chromium');
if (!modules.every((name) => existsSync(`node_modules/${name}`))) {
  const quietly = ['--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  if (existsSync('package-lock.json')) {
    run('npm', 'ci', '--prefix', '.', '--include=dev', ...quietly);
  } else {
    const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
    run(
      'npm',
      'install',
      '--prefix',
      'build/modules',
      ...quietly,
      ...modules.map((name) => `${name}@${devDependencies[name]}`),
    );
    cpSync('build/modules/node_modules', 'node_modules', { recursive: true, verbatimSymlinks: true });
  }
}

run('cmake', '-S', '.', '-B', 'build', '--log-level=WARNING', '-DNGPU_WERROR=OFF', ...process.argv.slice(2));
run('cmake', '--build', 'build', '--target', 'addon', '--parallel', `${availableParallelism() + 1}`);
