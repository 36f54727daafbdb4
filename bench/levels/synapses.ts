import type { Case } from "./case.js";

export const cases: Case[] = [];
