import { AssertionFailure, Helper, RunthroughError } from 'runthrough'

/** Each method is a step of `I`. These work through whichever browser helper the project has. */
export default class Headings extends Helper {
  grabHeadings() {
    const browser = Object.values(this.helpers).find(helper => 'executeScript' in helper)
    if (!browser) {
      throw new RunthroughError('The Headings helper needs a browser.', {
        code: 'NO_BROWSER',
        hint: 'Add Puppeteer to `helpers` in the config.',
      })
    }
    return browser.executeScript(
      root =>
        [...document.querySelectorAll(`:is(${root}) :is(h1, h2, h3, h4, h5, h6)`)].map(heading => ({
          level: Number(heading.tagName[1]),
          text: heading.textContent.trim(),
        })),
      this.options.root ?? 'body',
    )
  }

  async seeHeadingsInOrder() {
    const headings = await this.grabHeadings()
    const skipping = headings.find(({ level }, index) => level > (headings[index - 1]?.level ?? 0) + 1)
    if (!skipping) return
    throw new AssertionFailure(`The heading "${skipping.text}" skips a level.`, {
      details: [{ title: 'Headings', lines: headings.map(({ level, text }) => `h${level} ${text}`) }],
    })
  }
}
