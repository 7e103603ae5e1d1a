const { I } = inject()

export default {
  open() {
    I.amOnPage('/')
  },

  add(product) {
    within(locate('.product').withText(product), () => I.click('Add to cart'))
  },
}
