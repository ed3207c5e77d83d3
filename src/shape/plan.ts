import { NamespaceScope } from '../model/context/scope.js';
import { Check, type Condition, type Move } from '../path/one-pass.js';
import { ANY_NAME, Axis, isPositional, Kind, type NameTest, relativeSteps } from '../path/syntax.js';
import { type Definition, type ObjectDefinition, validate } from './definition.js';
import { FieldAssembler } from './field-assembler.js';
import { QNAME, STRING, type ValueType } from './lexical.js';
import type { ShapePaths } from './paths.js';
import { type Build, type Frame, Site, Slot } from './site.js';

/** Thrown, and given, for a shape or for content that is left to the complete reader. */
export const UNUSUAL = Symbol('unusual');

/** An attribute of the element this many levels above a record. */
export interface Inherited {
  readonly levels: number;
  readonly test: NameTest;
  readonly slot: number;
}

function unusual(): never {
  throw UNUSUAL;
}

/** For a `catch`: lets every real error go on. */
export function onlyUnusual(error: unknown): symbol {
  if (error !== UNUSUAL) throw error;
  return UNUSUAL;
}

function isSameTest(a: NameTest, b: NameTest): boolean {
  return a.local === b.local && a.uri === b.uri;
}

function isSameCondition(a: Condition, b: Condition): boolean {
  return (
    a === b || (a.check !== Check.Other && a.check === b.check && a.value === b.value && isSameTest(a.test, b.test))
  );
}

function areSame(a: readonly Condition[], b: readonly Condition[]): boolean {
  return a.length === b.length && a.every((condition, i) => isSameCondition(condition, b[i]));
}

/** Lays out a shape as sites and slots. There is no plan unless every path goes straight down by names. */
export class Plan {
  readonly frame: Frame;
  readonly inherited: Inherited[] = [];
  /** Whether a path starts at the root, which is the context only in a document. */
  needsDocument = false;
  readonly #paths: ShapePaths;

  static for(definition: Definition, paths: ShapePaths): Plan | undefined {
    try {
      return new Plan(definition, paths);
    } catch (error) {
      onlyUnusual(error);
      return undefined;
    }
  }

  private constructor(definition: Definition, paths: ShapePaths) {
    this.#paths = paths;
    this.frame = { site: new Site(ANY_NAME, []), size: 0, build: unusual };
    this.frame.build = this.#place(definition, this.frame, this.frame.site, false);
  }

  #place(definition: Definition, frame: Frame, site: Site, isOptional: boolean): Build {
    switch (definition.kind) {
      case 'value':
        return this.#value(definition.path, definition.type, frame, site, isOptional);
      case 'object':
        return this.#object(definition, frame, site, isOptional);
      case 'list':
        return this.#list(definition.path, definition.inner, frame, site, isOptional);
      case 'optional':
        return this.#place(definition.inner, frame, site, true);
      case 'checked': {
        // Whether the schema is to see a missing value depends on which of the two is inside the other.
        const inner = this.#place(definition.inner, frame, site, isOptional);
        const { schema, inner: shape } = definition;
        if (isOptional && (shape.kind === 'optional' || shape.kind === 'checked')) unusual();
        return (slots) => {
          const value = inner(slots);
          if (isOptional && value === undefined) return value;
          const verdict = validate(schema, value);
          return verdict.issues === undefined ? verdict.value : unusual();
        };
      }
      default:
        return unusual();
    }
  }

  #value(text: string, type: ValueType, frame: Frame, from: Site, isOptional: boolean): Build {
    if (type === QNAME) unusual();
    const slot = this.#inheritedSlot(text, frame, from) ?? this.#valueSlot(text, type, frame, from);
    const { read } = type;
    return (slots) => {
      const found = slots[slot] as string | undefined;
      if (found === undefined) return isOptional ? undefined : unusual();
      return read(found, NamespaceScope.EMPTY) ?? unusual();
    };
  }

  #valueSlot(text: string, type: ValueType, frame: Frame, from: Site): number {
    const moves = this.#movesOf(text, from);
    const last = moves.at(-1);
    if (last?.isAttribute) {
      const { attributes } = this.#reach(from, moves.slice(0, -1));
      const known = attributes.find(({ test }) => isSameTest(test, last.test));
      if (known === undefined) attributes.push({ test: last.test, slot: frame.size++ });
      return known?.slot ?? frame.size - 1;
    }
    const site = this.#reach(from, moves);
    site.wantsText = true;
    site.isSimple ||= type !== STRING;
    return slotOf(site, frame);
  }

  /** For a path such as `../@name`. */
  #inheritedSlot(text: string, frame: Frame, from: Site): number | undefined {
    const steps = relativeSteps(this.#paths.get(text).expression) ?? [];
    const last = steps.at(-1);
    const isPlain = steps.every(
      ({ axis, kinds, isDeep, predicates }, i) =>
        !isDeep &&
        predicates.length === 0 &&
        (i < steps.length - 1
          ? axis === Axis.Parent && kinds === Kind.Any
          : kinds === Kind.Attribute && axis === Axis.Attribute),
    );
    if (last === undefined || steps.length < 2 || !isPlain || from !== this.frame.site) return undefined;
    this.inherited.push({ levels: steps.length - 1, test: last.test, slot: frame.size });
    return frame.size++;
  }

  #object(definition: ObjectDefinition, frame: Frame, from: Site, isOptional: boolean): Build {
    const { path, fields, isStrict } = definition;
    if (path === undefined && isOptional) unusual();
    const site = path === undefined ? from : this.#reach(from, this.#movesOf(path, from));
    const slot = path === undefined ? Slot.None : slotOf(site, frame);
    // What another object reads at the same site must not count as read by a strict one.
    if (isStrict && site.children.length + site.attributes.length > 0) unusual();
    const builds = fields.map((field) => this.#place(field, frame, site, false));
    site.isStrict ||= isStrict;
    const builder = new FieldAssembler(definition, builds);
    if (slot === Slot.None) return (slots) => builder.build(slots);
    return (slots) => (slots[slot] !== undefined ? builder.build(slots) : isOptional ? undefined : unusual());
  }

  #list(path: string, inner: Definition, frame: Frame, from: Site, isOptional: boolean): Build {
    const site = this.#reach(from, this.#movesOf(path, from));
    if (site === from || site.slot !== Slot.None || site.children.length + site.attributes.length > 0) unusual();
    const slot = slotOf(site, frame);
    const item: Frame = { site: new Site(ANY_NAME, []), size: 0, build: unusual };
    item.build = this.#place(inner, item, item.site, false);
    site.item = item;
    return (slots) => slots[slot] ?? (isOptional ? undefined : []);
  }

  #movesOf(text: string, from: Site): readonly Move[] {
    const { expression, branches } = this.#paths.get(text);
    if (from.isStrict) unusual();
    if (relativeSteps(expression)?.length === 0) return [];
    if (branches.length !== 1 || (branches[0].isAbsolute && from !== this.frame.site)) unusual();
    this.needsDocument ||= branches[0].isAbsolute;
    const { moves } = branches[0];
    const isPlain = ({ isDeep, conditions }: Move) =>
      !isDeep && !conditions.some(({ expression }) => isPositional(expression));
    return moves.every(isPlain) ? moves : unusual();
  }

  #reach(from: Site, moves: readonly Move[]): Site {
    return moves.reduce((parent, { isAttribute, test, conditions }) => {
      let site = parent.children.find((child) => isSameTest(child.test, test) && areSame(child.conditions, conditions));
      if (isAttribute || site?.item !== undefined || site?.isStrict) unusual();
      if (site === undefined) {
        site = new Site(test, conditions);
        parent.children.push(site);
      }
      return site;
    }, from);
  }
}

function slotOf(site: Site, frame: Frame): number {
  if (site.slot === Slot.None) site.slot = frame.size++;
  return site.slot;
}
