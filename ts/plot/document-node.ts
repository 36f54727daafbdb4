import { parseHTML } from "linkedom";

export const { document }: { document: Document } = parseHTML("<!doctype html><html><body></body></html>");
