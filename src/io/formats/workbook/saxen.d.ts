// As much of the package as is used; it has no types of its own.
declare module 'saxen' {
  type Decode = (text: string) => string;
  export class Parser {
    on(
      event: 'openTag',
      hook: (name: string, attributes: () => Record<string, string>) => void,
    ): void;
    on(event: 'text', hook: (text: string, decode: Decode) => void): void;
    on(event: 'closeTag' | 'cdata', hook: (text: string) => void): void;
    on(event: 'error', hook: (error: Error) => void): void;
    write(xml: string): void;
    end(): void;
  }
  export const decode: Decode;
}
