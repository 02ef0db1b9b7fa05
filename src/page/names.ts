// Names on which the command line and the page must agree.

export const setKey = (set: string): string => `set ${set}`;
export const fieldKey = (name: string): string => `field ${name}`;
export const saveKey = (name: string, set = ""): string => `save ${set} ${name}`;

/** What a served page asks for, besides its files. */
export const ROUTES = { changes: "changes", compile: "compile" };
/** The event by which the server says that a change is on its way. */
export const COMPILING = "compiling";
