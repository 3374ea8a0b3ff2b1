import js from '@eslint/js';
import globals from 'globals';

const webgpu = Object.fromEntries(Object.entries(globals.browser).filter(([name]) => name.startsWith('GPU')));

export default [
  { ignores: ['build*/', 'js/generated/', 'dist/', '**/node_modules/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { 'prefer-const': 'error', eqeqeq: ['error', 'smart'] } },
  { files: ['bench/**', 'examples/**', 'scripts/lib/**', 'test-js/**'], languageOptions: { globals: webgpu } },
  { files: ['test-js/{web,cli}/**'], languageOptions: { globals: globals.browser } },
  { files: ['js/**/*.js', 'test-js/**/*.js'], languageOptions: { sourceType: 'commonjs' } },
];
