// What each browser test does, and the work that the server must have seen afterwards.
//
// A step's `css` is for the projects that use selectors, and `loads` for the bare script, which has no waiting of its own.
// A check is `late` when its text comes with a response and not with the page.

export function shopJourney(number) {
  const email = `user${number}@example.com`
  const [password, name, first, second] = ['correct horse', 'Ada Lovelace', 'Green tea', 'Oat biscuits']
  return {
    title: `member ${number} makes a list`,
    steps: [
      { do: 'open', path: '/login' },
      { do: 'fill', label: 'Email', value: email, css: '#email' },
      { do: 'fill', label: 'Password', value: password, css: '#password' },
      { do: 'click', label: 'Sign in', css: 'button', loads: true },
      { do: 'see', text: `Welcome, ${email}` },
      { do: 'fill', label: 'Full name', value: name, css: '#name' },
      { do: 'select', label: 'Country', value: 'Norway', css: '#country' },
      { do: 'check', label: 'I accept the terms', css: '#terms' },
      { do: 'click', label: 'Save', css: 'button', loads: true },
      { do: 'fill', label: 'Item', value: first, css: '#item' },
      { do: 'click', label: 'Add', css: 'button' },
      { do: 'fill', label: 'Item', value: second, css: '#item' },
      { do: 'click', label: 'Add', css: 'button' },
      { do: 'see', text: '2 on the list', late: true },
    ],
    work: [
      'visit',
      `sign in ${email} ${password}`,
      `profile ${email} ${name} Norway on`,
      `add ${email} ${first}`,
      `add ${email} ${second}`,
    ],
  }
}

export function ordersJourney(number) {
  // The second order is in Osaka, so it is still there after the filter.
  const [first, second] = [1001 + ((number * 97) % 2000), 1003 + ((number * 55) % 2000)]
  return {
    title: `clerk ${number} edits two orders`,
    steps: [
      { do: 'open', path: '/' },
      { do: 'see', text: 'Showing 2000 orders', css: '#count', late: true },
      { do: 'click', label: `Edit ${first}`, css: `#edit-${first}` },
      { do: 'fill', label: 'Note', value: 'Leave at the door', css: '#note' },
      { do: 'select', label: 'New status', value: 'Packed', css: '#status' },
      { do: 'check', label: 'Urgent', css: '#urgent' },
      { do: 'click', label: 'Save', css: '#save' },
      { do: 'see', text: `Order ${first} is now Packed`, css: '#message', late: true },
      { do: 'fill', label: 'Filter by city', value: 'Osaka', css: '#search' },
      { do: 'see', text: 'Showing 400 orders', css: '#count' },
      { do: 'click', label: `Edit ${second}`, css: `#edit-${second}` },
      { do: 'select', label: 'New status', value: 'Shipped', css: '#status' },
      { do: 'click', label: 'Save', css: '#save' },
      { do: 'see', text: `Order ${second} is now Shipped`, css: '#message', late: true },
    ],
    work: [
      'visit',
      `open ${first}`,
      `save ${first} Leave at the door Packed on`,
      `open ${second}`,
      `save ${second}  Shipped undefined`,
    ],
  }
}

export const journeys = (journey, count) => Array.from({ length: count }, (_, index) => journey(index + 1))
