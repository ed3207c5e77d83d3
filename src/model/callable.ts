/** A class that may also be called without `new`. */
export type Callable<Class extends new (...args: never[]) => unknown> = Class &
  ((...args: ConstructorParameters<Class>) => InstanceType<Class>);

export function callable<Class extends new (...args: never[]) => unknown>(target: Class): Callable<Class> {
  return new Proxy(target, { apply: (_target, _this, args) => Reflect.construct(target, args) }) as Callable<Class>;
}
