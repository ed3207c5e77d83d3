module.exports = {
  testEnvironment: 'node',
  roots: ['<rootDir>/test', '<rootDir>/src'],
  testMatch: ['<rootDir>/test/**/*.test.js'],
  testTimeout: 60_000,
  // By default one core stays idle, which is half of a small machine.
  maxWorkers: '100%',
  // Reading a global inside jest's sandbox is very slow. These become local variables of each module.
  sandboxInjectedGlobals: [
    ...['Array', 'Error', 'JSON', 'Map', 'Math', 'Number', 'Object', 'Set', 'String', 'Symbol'],
    ...['ArrayBuffer', 'DataView', 'Int32Array', 'Uint8Array', 'Uint16Array', 'Uint32Array'],
  ],
  // Sources name each other as the compiler will emit them.
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  transform: {
    '\\.[jt]s$': [
      '@swc/jest',
      { jsc: { target: 'es2022', parser: { syntax: 'typescript' }, transform: { useDefineForClassFields: false } } },
    ],
  },
  transformIgnorePatterns: ['/node_modules/(?!character-entities/)', '<rootDir>/dist/'],
};
