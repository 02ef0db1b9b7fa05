export { printScript as printHost } from "./script.js";
export const stripTypes = (script: string): string => script;
