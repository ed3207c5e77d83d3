/** The library's entry points: from the name of the file in dist/ to the module in src/. */
export const ENTRIES = {
  index: 'index',
  shape: 'shape/index',
  'html-entities': 'model/html-entities',
  pipeline: 'pipeline/index',
  interop: 'interop/index',
  'fast-xml-parser': 'interop/fast-xml-parser/index',
  xml2js: 'interop/xml2js/index',
  sax: 'interop/sax/drop-in/index',
  soap: 'soap/index',
  cache: 'cache/index',
  http: 'http/index',
};

/** The files of the command, which only Node runs. */
export const COMMANDS = {
  cli: 'cli/main',
  'cli-worker': 'cli/jobs/worker',
};
