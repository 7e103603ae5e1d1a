Feature('Cart')

Before(({ catalogue }) => {
  catalogue.open()
})

const products = new DataTable(['name', 'total'])
products.add(['Kettle', '$30'])
products.add(['Mug', '$6'])

Data(products).Scenario('holds one product', ({ I, catalogue, current }) => {
  catalogue.add(current.name)
  I.see('Items in cart: 1')
  I.click('Cart')
  I.see(`Total: ${current.total}`)
})

Scenario('starts empty in each test', ({ I }) => {
  I.click('Cart')
  I.see('Your cart is empty')
})
