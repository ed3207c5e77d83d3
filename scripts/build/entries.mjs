/** The library's entry points: from the name of the file in dist/ to the module in src/. */
export const ENTRIES = {
  index: 'index',
  pipeline: 'pipeline/index',
  interop: 'interop/index',
  soap: 'soap/index',
  cache: 'cache/index',
};

/** The files of the command, which only Node runs. */
export const COMMANDS = {
  cli: 'cli/main',
};
