// Types that refuse a misspelt name where users may also have names of their own: only a near miss is an error.

/** Whether two different texts are one character, or one swap of neighbours, apart. */
export type IsOneEditApart<A, B> = [A, B] extends [`${infer A1}${infer RestA}`, `${infer B1}${infer RestB}`]
  ? A1 extends B1
    ? IsOneEditApart<RestA, RestB>
    : RestA extends RestB | B
      ? true
      : A extends RestB
        ? true
        : [RestA, RestB] extends [`${B1}${infer TailA}`, `${A1}${infer TailB}`]
          ? TailA extends TailB
            ? true
            : false
          : false
  : `${A & string}${B & string}` extends `${infer _}${infer More}`
    ? More extends ''
      ? true
      : false
    : false

/** Those of the `Known` names that `Name` is one edit away from. Short names are left out, as many words are near them. */
export type MeantName<Name, Known> = Known extends `${infer _1}${infer _2}${infer _3}${infer _4}${infer _5}${string}`
  ? IsOneEditApart<Name, Known> extends true
    ? Known
    : never
  : never

/** A message for each of `Names` that is not known but nearly so, or `never`. */
export type Misspelt<Names, Known> = Names extends Known
  ? never
  : Names extends string
    ? string extends Names
      ? never
      : `${Names} is not known. Did you mean ${MeantName<Names, Known> & string}?`
    : never

/** No value has this type. It puts a message into the compiler's error. */
export interface Mistake<Message> {
  readonly mistake: Message
}

/**
 * Any type if there is no `Message`, or else a `Mistake`. It is a look-up and no conditional type, since only then
 * does the compiler let generic code, whose names it cannot see, pass.
 */
export type Unless<Message> = { [fine: string]: unknown; wrong: Mistake<Message> }[[Message] extends [never]
  ? string
  : 'wrong']

/** The keys that a type declares, without those of an index signature. */
export type DeclaredKeys<T> = keyof { [Key in keyof T as string extends Key ? never : Key]: unknown } & string
