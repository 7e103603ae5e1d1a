Feature('Signing in @account')

Scenario('with the right password', ({ I }) => {
  I.signIn('customer@example.com', secret('tea-time'))
  I.see('Signed in as customer@example.com')
})

Scenario('with a wrong password', ({ I }) => {
  I.signIn('customer@example.com', secret('coffee-break'))
  I.see('Wrong email or password')
  I.dontSee('Signed in')
})
