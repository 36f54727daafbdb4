// What an example's `import` gives.

/** The language asks any object for these, as when it is awaited. */
const PROBES = ["then", "toJSON"];

/** A missing name throws, where it would otherwise be undefined. The default export is the whole module. */
function namespaceOf(name: string, module: object): object {
  const namespace: object = new Proxy(
    { ...module },
    {
      get(exports, key): unknown {
        if (key in exports || typeof key === "symbol" || PROBES.includes(key)) return Reflect.get(exports, key);
        // With this mark, the compiled `import * as` and default import take the object as it is.
        if (key === "__esModule") return true;
        if (key === "default") return namespace;
        throw new Error(`${name} has no ${key}.`);
      },
    },
  );
  return namespace;
}

/** The `require` that compiled imports call. */
export function requireFrom(modules: Record<string, object>): (name: string) => object {
  return (name) => {
    if (Object.hasOwn(modules, name)) return namespaceOf(name, modules[name]!);
    throw new Error(`${name} cannot be imported here, but these can: ${Object.keys(modules).join(", ")}.`);
  };
}
