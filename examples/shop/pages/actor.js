export default () =>
  actor({
    signIn(email, password) {
      this.amOnPage('/login')
      this.fillField('Email', email)
      this.fillField('Password', password)
      this.click('Continue')
    },
  })
