Feature('Apps')

for (const [index, [title, { test }]] of Object.entries(require('./cases.cjs')).entries()) {
  Scenario(title, ({ I }) => {
    I.amOnPage(`/app-${index}/`)
    return test(I)
  })
}
