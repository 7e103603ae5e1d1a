// The ARIA tree and suggested locators, as plain data.

/** One element that has a role. A state that does not hold is left out, except for `expanded`. */
export interface AriaNode {
  /** The ARIA role, or `iframe`. */
  role: string
  /** The accessible name. */
  name?: string
  /** For a checkbox, radio button or switch. */
  checked?: true | 'mixed'
  /** By its own attribute or an ancestor's. */
  disabled?: true
  /** Left out if the element cannot expand. */
  expanded?: boolean
  /** From `aria-invalid`. */
  invalid?: true | 'grammar' | 'spelling'
  /** For a heading or an item of a hierarchy, from 1. */
  level?: number
  /** For a toggle button. */
  pressed?: true | 'mixed'
  /** For a field. */
  required?: true
  /** For an option, tab, row or cell. */
  selected?: true
  /** The element has the focus. The YAML form leaves this out. */
  active?: true
  /** A link's `href`, as written. */
  url?: string
  /** A text box's placeholder, unless that is its name. */
  placeholder?: string
  /** The content, a field's value, or the document in a frame. */
  children?: AriaTree
}

/** Nodes and runs of text, in reading order. */
export type AriaTree = (AriaNode | string)[]

/** A locator that matches one element and no other. */
export interface LocatorSuggestion {
  /** What identifies the element. A `label` is a plain string, which only the steps for fields read as a label. */
  by: 'role' | 'label' | 'text' | 'testId' | 'css'
  /** The locator as JavaScript, to paste into a step. */
  code: string
  /** The locator as data. */
  locator: SuggestedLocator
  /** If set, `locator` is unique only in this element: pass it as the step's context. `code` includes it. */
  inside?: SuggestedLocator
  /** If set, `locator` has several matches and this one is meant, from 1. `code` includes it. */
  position?: number
}

/** The kinds of locator that are suggested. */
export type SuggestedLocator =
  string | { role: string; name?: string; exact?: true } | { testId: string } | { css: string } | { shadow: string[] }

/** What `ariaTree` takes. */
export interface AriaTreeOptions {
  /** False leaves out the text of `::before` and `::after`, such as icons, which saves a third of the time. Default: true. */
  cssText?: boolean | undefined
}
