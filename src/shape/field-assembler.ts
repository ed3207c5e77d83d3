import { NodeBuffer } from '../model/bytes.js';
import { blankOf, type ObjectDefinition } from './definition.js';
import type { Build } from './site.js';

/** How many objects a shape must have given before code of its own pays for being compiled. */
const HOT = 200;
const MAX_GENERATED_FIELDS = 200;

let serial = 0;

/**
 * One loop for all shapes stores each field by a lookup of its key, which is a third of the time of a whole `split`.
 * A function for each shape makes a literal. The keys are the only text in its source, and they are quoted.
 */
function generate(keys: readonly string[], builds: readonly Build[]): Build | undefined {
  // A browser would report a breach of its content security policy even if the error were caught.
  if (NodeBuffer === undefined || keys.length > MAX_GENERATED_FIELDS || keys.includes('__proto__')) return undefined;
  const constants = keys.map((_, i) => `const b${i} = builds[${i}];`).join('');
  const fields = keys.map((key, i) => `${JSON.stringify(key)}: b${i}(slots)`).join();
  try {
    // Equal sources would share what the engine learns about them.
    return new Function('builds', `${constants} return (slots) => ({${fields}}); // ${serial++}`)(builds);
  } catch {
    return undefined;
  }
}

/** Makes the objects of a shape, with each field's value from its build. */
export class FieldAssembler {
  build: Build;

  constructor(definition: ObjectDefinition, builds: readonly Build[]) {
    const { keys } = definition;
    const blank = blankOf(definition);
    let count = 0;
    this.build = (slots) => {
      if (++count === HOT) this.build = generate(keys, builds) ?? this.build;
      const value = { ...blank };
      for (let i = 0; i < builds.length; i++) value[keys[i]] = builds[i](slots);
      return value;
    };
  }
}
