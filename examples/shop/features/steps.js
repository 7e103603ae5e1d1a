const { I, catalogue } = inject()

Given('I have a {string} in my cart', product => {
  catalogue.open()
  catalogue.add(product)
  I.see('Items in cart')
})

Then('my total is {int} dollars', total => {
  I.click('Cart')
  I.see(`Total: $${total}`)
})
