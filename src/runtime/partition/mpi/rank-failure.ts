/** Another rank has failed. The message is complete, and `code` is the one to exit with. */
export class RankFailure extends Error {
  constructor(
    readonly code: number,
    text: string,
  ) {
    super(text);
  }
}
