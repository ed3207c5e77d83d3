import { type QName, XSI_NAMESPACE } from '../model/name.js';
import { Axis, type Expression, Kind, type Step } from '../path/syntax.js';

/** XML Schema allows these on any element. */
export function isAlwaysAllowed({ uri, local }: QName): boolean {
  return uri === XSI_NAMESPACE && /^(nil|type|schemaLocation|noNamespaceSchemaLocation)$/.test(local);
}

/** The steps by which an expression names children and attributes of its context, whatever their predicates. */
export function firstSteps(expression: Expression): Step[] {
  if (expression.kind === 'literal') return [];
  if (expression.kind !== 'location') return expression.operands.flatMap(firstSteps);
  if (typeof expression.start !== 'string') return firstSteps(expression.start);
  const [step] = expression.steps;
  const isOwn = expression.start === 'context' && (step?.axis === Axis.Child || step?.kinds === Kind.Attribute);
  return isOwn ? [step] : [];
}
