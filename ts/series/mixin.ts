/** Gives a class the methods of another, where it does not have its own. It already has a parent. */
export function mixIn(target: { prototype: object }, source: { prototype: object }): void {
  for (const [name, method] of Object.entries(Object.getOwnPropertyDescriptors(source.prototype))) {
    if (!Object.hasOwn(target.prototype, name)) Object.defineProperty(target.prototype, name, method);
  }
}
