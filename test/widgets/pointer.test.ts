import { expect } from 'vitest'
import { widgets } from './widgets'

widgets(it => {
  it('SortableJS takes an item into another list', 'sortable.js#native', async ({ I, fails, received }) => {
    await I.see('Cook')
    expect(await received()).toEqual({})
    await fails.dragAndDrop('//li[.="Iron"]', '#done', /Iron/)
  })
})
