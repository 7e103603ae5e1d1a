import IMask from 'imask'
import Inputmask from 'inputmask'

const app = document.querySelector('#app')
app.innerHTML = ['Phone', 'Amount', 'Day'].map(name => `<label>${name} <input id="${name}"></label>`).join('')
const [phone, amount, day] = app.querySelectorAll('input')
phone.value = '5550001111'
amount.value = '12'
if (app.dataset.demo === 'imask') {
  IMask(phone, { mask: '(000) 000-0000', lazy: false })
  IMask(amount, { mask: Number, thousandsSeparator: ',', radix: '.' })
  IMask(day, { mask: '00/00/0000' })
} else {
  Inputmask('(999) 999-9999').mask(phone)
  Inputmask({ alias: 'decimal', groupSeparator: ',' }).mask(amount)
  Inputmask('99/99/9999').mask(day)
}
Object.defineProperty(window, 'received', { get: () => ({ Phone: phone.value, Amount: amount.value, Day: day.value }) })
