import { Helper } from 'runthrough'

export interface HeadingsOptions {
  /** A CSS selector for the part of the page to look in. The default is `body`. */
  root?: string
}

export default class Headings extends Helper<HeadingsOptions> {
  grabHeadings(): Promise<{ level: number; text: string }[]>
  /** Checks that no heading is more than one level below the one before it. */
  seeHeadingsInOrder(): Promise<void>
}
