// Figures are made in the worker too, which has no document of its own.
import { parseHTML } from "linkedom/worker";

Object.assign(globalThis, { document: parseHTML("<!doctype html><html><body></body></html>").document });
