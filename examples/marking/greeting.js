// In this folder: npx runthrough mark greeting.js --page 'submissions/*' --out output

export function handleUnexpectedNavigation(api) {
  api.fail('Your form was sent, which reloaded the page.', {
    hint: `Call ${api.formatJavascript('event.preventDefault()')} in your handler.`,
  })
}

export function runTest(api) {
  api.getElement('#name', 'input', 'a', 'name {input} element').type('Robin')
  api.getElement('button', 'button', 'a', 'greet button').click()
  api.getElement('#greeting', 'p', 'a', 'greeting').expectTextContent('Hello, Robin!', {
    hint: `Read the field's ${api.formatJavascript('value')} when the form is submitted.`,
  })
}
