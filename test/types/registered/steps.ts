import step from 'runthrough/steps'

Feature('Types').tag('@types')

Scenario('right', async ({ I, cartPage, loginPage, test }) => {
  const text: string = await I.grabTextFrom(locate('p').first())
  const count: number = await I.count('users')
  const row: { id: number } | undefined = await I.first([{ id: 1 }])
  const { status } = await I.sendGetRequest('/')
  I.fillField('Password', secret('hunter2'))
  I.see(text, step.timeout(5))
  I.see(text, '#main', step.retry(2))
  I.count('users', step.timeout(1))
  I.usePuppeteerTo('look', ({ page }) => page?.title())
  I.signIn('Ada')
  cartPage.add(`${count} ${row?.id} ${status} ${(await cartPage.total()).toFixed()} ${test.title}`)
  await within('form', () => loginPage.open())
  ;(await tryTo(() => I.say('hello'))) satisfies boolean
})

Data([{ name: 'Ada' }]).Scenario('rows', ({ current }) => {
  current.name satisfies string
  // @ts-expect-error: the rows have no such column
  current.age
})

Scenario('wrong', async ({ I, cartPage }) => {
  // @ts-expect-error: no such step
  I.clik('Save')
  // @ts-expect-error: a step of a helper that is not configured
  I.seeFile('a.txt')
  // @ts-expect-error: an argument is missing
  I.fillField('Name')
  // @ts-expect-error: step options do not stand in for an argument
  I.count(step.timeout(1))
  // @ts-expect-error: the wrong type of argument
  I.count(1)
  // @ts-expect-error: a step gives a promise, though the method does not
  I.count('users').toFixed()
  // @ts-expect-error: the wrong type of value
  ;(await I.grabTitle()) satisfies number
  // @ts-expect-error: hooks and private methods are not steps
  I._connect()
  // @ts-expect-error: nor are the base class's methods
  I.debugSection('a', 'b')
  // @ts-expect-error: nor are fields
  I.rows
  // @ts-expect-error: a custom step has its types too
  I.signIn(1)
  // @ts-expect-error: and so has a page object
  cartPage.add()
})

Scenario('fixtures', ({ port, user, token }) => {
  ;[port, user.name, token] satisfies [number, string, string]
  // @ts-expect-error: the value has no such key
  user.age
  // @ts-expect-error: a declared fixture has its type
  port.length
})

// @ts-expect-error: no such page object
Scenario('unknown', ({ checkoutPage }) => checkoutPage)

export const old: CodeceptJS.MainConfig = { tests: './*_test.ts' }
