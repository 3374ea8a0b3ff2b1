import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['build*/', 'js/generated/', 'dist/', '**/node_modules/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { 'prefer-const': 'error', eqeqeq: ['error', 'smart'] } },
  { files: ['js/**/*.js', 'test-js/**/*.js'], languageOptions: { sourceType: 'commonjs' } },
];
