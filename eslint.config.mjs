import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';
import imports from './eslint.imports.mjs';

const forbid = (files, message, ...group) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ group, message }] }] },
});
const beyondCore = ['**/lambdas/*/**', '!**/lambdas/core/**', '!**/lambdas/pages/**'];
const otherLayers = [
  '**/access/**',
  '**/clicks/**',
  '**/stores/**',
  '**/runtime/**',
  '**/pages/**',
];

export default defineConfig(
  { ignores: ['**/dist', 'cdk.out', '.optout'] },
  js.configs.recommended,
  { files: ['**/*.{js,mjs}'], rules: { 'no-undef': 'off' } },
  { files: ['test/**/*.ts', 'docs/**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['{bin,lib,lambdas}/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { imports },
    rules: {
      'imports/no-cycle': 'error',
      'imports/no-other-function': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  {
    ignores: ['lib/local/key-pair.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'Identifier[name=generateKeyPairSync]',
          message: 'Exporting its keys can hang Node: use newKeyPair.',
        },
      ],
    },
  },

  // Imports point one way.
  forbid(['lambdas/**'], 'Deployed code never imports lib.', '**/lib/**'),
  forbid(
    ['lambdas/functions/console/**'],
    'Of lib, the console takes only the queries and reports that the command uses.',
    ...['**/lib/*', '!**/lib/audit', '**/lib/audit/doctor'],
  ),
  forbid(
    ['lambdas/core/**'],
    'core holds the rules and does no I/O.',
    ...[...otherLayers, '**/lib/**', '@aws-sdk/**', 'pg', 'node:fs', 'node:http', 'node:net'],
  ),
  forbid(['lambdas/pages/**'], 'Pages depend on core alone.', '../*/**', '!../core/**'),
  forbid(
    ['lambdas/stores/**', 'lambdas/runtime/**'],
    'Stores depend on core and runtime alone.',
    ...['../*/**', '!../core/**', '!../runtime/**'],
  ),
  forbid(['lib/**'], 'lib depends on lambdas/core and lambdas/pages alone.', ...beyondCore),
  forbid(
    ['lib/index.ts', 'lib/stack/**'],
    'The construct depends on lambdas/core, and never on the command or the laptop runtime.',
    ...[...beyondCore, '**/local/**', '**/cli/**'],
  ),
  forbid(
    ['lib/client/**'],
    'The client loads neither CDK nor the laptop runtime.',
    ...[...beyondCore, '**/local/**', '**/cli/**', '**/stack/**', 'aws-cdk-lib', 'constructs'],
  ),
);
