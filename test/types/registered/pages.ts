const { I } = inject()

export const cartPage = {
  add(name: string) {
    I.click(name)
  },
  total: async () => Number(await I.grabTextFrom('#total')),
}

export class LoginPage {
  open() {
    return I.amOnPage('/login')
  }
}
