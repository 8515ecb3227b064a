import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import ts from 'typescript-eslint';

/** A folder of lib/ may import only those before it. */
const LAYERS = [
  'common',
  'tables',
  'geography',
  'survey',
  'rules',
  'targets',
  'matrix',
  'fit',
  'impute',
  'analysis',
  'publish',
  'job',
  'cluster',
];
const CLUSTER_PACKAGES = ['nats', 'nats/*', '@grpc/*', 'protobufjs', '@kubernetes/*'];

const zones = [
  ...LAYERS.slice(0, -1).map((layer, index) => ({
    target: `lib/${layer}`,
    from: LAYERS.slice(index + 1).map((later) => `lib/${later}`),
    message: 'Imports point against the flow of data.',
  })),
  { target: 'lib', from: 'services', message: 'Services import the library, never the reverse.' },
  {
    target: 'lib/fit',
    from: ['lib/geography', 'lib/survey', 'lib/rules', 'lib/targets'],
    message: 'The fit knows matrices, and nothing of households or tax.',
  },
];

export default ts.config(
  { ignores: ['dist', 'runs'] },
  js.configs.recommended,
  ts.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['lib/**/*.ts', 'services/**/*.ts'],
    ignores: ['lib/fit/wasm/assembly/**'],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { basePath: import.meta.dirname, zones }],
    },
  },
  {
    files: ['lib/**/*.ts', 'services/**/*.ts'],
    ignores: ['lib/cluster/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ group: CLUSTER_PACKAGES, message: 'Only lib/cluster talks to the network.' }] },
      ],
    },
  },
  {
    files: ['test/**'],
    rules: { '@typescript-eslint/no-non-null-assertion': 'off' },
  },
);
