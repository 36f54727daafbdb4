// What an example's `import` gives.

/** The language asks any object for these, as when it is awaited. */
const PROBES = ["then", "toJSON"];

/** A missing name throws, where it would otherwise be undefined. */
function namespaceOf(name: string, module: object): object {
  return new Proxy(
    { ...module },
    {
      get(exports, key): unknown {
        if (key in exports || typeof key === "symbol" || PROBES.includes(key)) return Reflect.get(exports, key);
        // With this mark, the compiled `import * as` takes the object as it is.
        if (key === "__esModule") return true;
        if (key === "default" && name.startsWith("node:")) return module;
        if (key === "default") throw new Error(`${name} has no default export. Write: import * as T from "${name}";`);
        throw new Error(`${name} has no ${key}.`);
      },
    },
  );
}

/** The `require` that compiled imports call. */
export function requireFrom(modules: Record<string, object>): (name: string) => object {
  return (name) => {
    if (Object.hasOwn(modules, name)) return namespaceOf(name, modules[name]!);
    throw new Error(`${name} cannot be imported here, but these can: ${Object.keys(modules).join(", ")}.`);
  };
}
