import { expect } from 'vitest'
import { widgets } from './widgets'

const item = text => `//li[.="${text}"]`

widgets(it => {
  for (const mode of ['native', 'pointer', 'delayed']) {
    it(
      `SortableJS (${mode}) sorts a list and takes an item into another`,
      `sortable.js#${mode}`,
      async ({ I, fails, received }) => {
        await I.dragAndDrop(item('Read'), item('Wash'))
        expect((await received()).todo).toBe('Read,Wash,Cook,Shop')
        await I.dragAndDrop(item('Wash'), item('Shop'))
        await I.dragAndDrop(item('Cook'), '#done')
        expect(await received()).toEqual({ todo: 'Read,Shop,Wash', done: 'Cook' })
        await fails.dragAndDrop(item('Iron'), '#done', /Iron.* was not found/)
      },
      { needs: mode === 'native' && 'nativeDrag' },
    )
  }

  it(
    'dnd-kit moves an item to the edge of the window, and out of sight',
    'dnd-kit.jsx#Long',
    async ({ I, received }) => {
      await I.dragAndDrop('#n0', '#n12')
      expect((await received()).items.indexOf('n0')).toBe(12)
      await I.dragAndDrop('#n30', '#n2')
      expect((await received()).items.indexOf('n30')).toBe(1)
    },
  )

  it('dnd-kit begins a drag only after a delay', 'dnd-kit.jsx#Delayed', async ({ I, fails, received }) => {
    await I.dragAndDrop('#n3', '#n1')
    expect((await received()).items).toEqual(['n0', 'n3', 'n1', 'n2'])
    await fails.dragAndDrop('#n9', '#n0', /"#n9" was not found/)
  })

  it('@hello-pangea/dnd sorts a column and fills another', 'pangea.jsx#Board', async ({ I, fails, received }) => {
    await I.dragAndDrop('#shop', '#wash')
    await I.dragAndDrop('#cook', '#done')
    await I.see('cook', '#done')
    expect((await received()).board).toEqual({ todo: ['shop', 'wash'], done: ['cook'] })
    await fails.dragAndDrop('#read', '#done', /"#read" was not found/)
  })

  it('AG Grid: a far row, an edit and a sort', 'ag-grid.js', async ({ I, fails, received }) => {
    await I.scrollToFind('Part 60.', { role: 'grid' })
    await I.doubleClick('[row-index="60"] [col-id=price]')
    await I.fillField('[row-index="60"] input', '500')
    await I.pressKey('Enter')
    await I.click('Price')
    await I.click('Price')
    await I.waitForFunction(() => window.received.first === 'Part 60.')
    expect(await received()).toMatchObject({ clicked: 'Part 60.', changed: { price: 500 } })
    await fails.click('Part 99.', /was not found/)
  })

  it('TanStack Virtual: a far row, and back', 'virtual-list.jsx#List', async ({ I, fails, received }) => {
    const list = { testId: 'list' }
    await I.scrollToFind('Order 70.', list)
    await I.click('Order 70.')
    expect(await received()).toEqual({ chosen: 70 })
    await fails.scrollToFind('Order 80.', list, /was not found/)
    await I.turnWheel(list, -5000)
    await I.see('Order 0.')
  })

  it('MUI: tooltips, a floating label, a menu and a slider', 'mui-pointer.jsx#Page', async ({ I, fails, received }) => {
    await I.moveCursorTo('#publish')
    await I.see('Add a title first')
    await I.moveCursorTo('#save')
    await I.see('only you can read')
    await I.click('Preview')
    await I.click('Town')
    await fails.click('Archive', /is disabled/)
    await I.click('More actions')
    await I.see('Delete')
    await fails.click('Delete', /is disabled/)
    await I.click('Rename')
    await I.dragSlider('~Volume', 100)
    expect(await received()).toEqual({ log: ['preview', 'town', 'rename'], volume: 50 })
  })

  it('Shoelace: disabled controls and a menu', 'shoelace-pointer.js', async ({ I, fails, received }) => {
    await I.click('Save')
    for (const locator of ['#send', 'Send', '#dark']) await fails.click(locator, /is disabled/)
    await I.click('Edit')
    await I.see('Paste')
    await fails.click('Paste', /is disabled/)
    await I.click('Cut')
    expect(await received()).toEqual({ saved: true, chosen: 'cut' })
  })
})
